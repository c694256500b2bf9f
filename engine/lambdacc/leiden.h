// The Leiden algorithm of Traag, Waltman and van Eck, on the LambdaCC
// objective.

#ifndef HIMAG_ENGINE_LAMBDACC_LEIDEN_H_
#define HIMAG_ENGINE_LAMBDACC_LEIDEN_H_

#include <vector>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/lambdacc/objective.h"
#include "engine/partition.h"

namespace himag {

// Improves `start`, in which background nodes are alone. The result costs no
// more, its clusters are connected, and it is numbered as by Renumber(). It
// depends on nothing but the arguments. Fails only if `context` stops it.
absl::StatusOr<Partition> Leiden(const Objective& objective, double lambda,
                                 Partition start, const Context& context);

// One round of Leiden(): a rougher result in a fraction of the time.
absl::StatusOr<Partition> LeidenRound(const Network& network,
                                      const std::vector<double>& masses,
                                      double lambda, Partition start,
                                      const Context& context);

// Only the first phase of a round, from all nodes alone. It builds no
// aggregate, and its clusters may not be connected.
absl::StatusOr<Partition> LeidenMoves(const Network& network,
                                      const std::vector<double>& masses,
                                      double lambda, const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_LAMBDACC_LEIDEN_H_
