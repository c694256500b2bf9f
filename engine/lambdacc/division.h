// Dividing the clusters of LambdaCC that are too large.

#ifndef HIMAG_ENGINE_LAMBDACC_DIVISION_H_
#define HIMAG_ENGINE_LAMBDACC_DIVISION_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/lambdacc/objective.h"
#include "engine/partition.h"

namespace himag {

// Returns `clusters`, which has no background, and then ever finer partitions,
// until no cluster has more than `max_size` nodes. 0 allows any size.
//
// A cluster that is too large is clustered as a graph of its own, at its
// neutral λ or, where that leaves it whole, at the least higher λ tried that
// does not. A clique has no parts, and falls into single nodes.
absl::StatusOr<std::vector<Partition>> DivideLarge(std::span<const Edge> edges,
                                                   NodeWeights weights,
                                                   Partition clusters,
                                                   uint64_t max_size,
                                                   const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_LAMBDACC_DIVISION_H_
