// The local method of Veldt, Gleich and Wirth: one cluster S near a set of
// reference nodes R. It is the exact minimum of
//
//   cut(S) + α·vol(R \ S) + α·ε·vol(S \ R).

#ifndef HIMAG_ENGINE_LAMBDACC_LOCAL_H_
#define HIMAG_ENGINE_LAMBDACC_LOCAL_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/lambdacc/fitness.h"
#include "engine/lambdacc/network.h"

namespace himag {

struct LocalProblem {
  const Network& network;
  std::span<const uint32_t> reference;  // Ascending, without repeats.
  double epsilon;                       // Positive. Infinity keeps S within R.
};

struct LocalCluster {
  std::vector<uint32_t> members;  // Ascending.
  double cut = 0;
  double volume = 0;
  double cost = 0;
};

// The cut and volume of `members`, which are ascending. The cost is left 0.
LocalCluster MeasureCluster(const Network& network,
                            std::vector<uint32_t> members);

// `seeds` and the nodes nearest to them, breadth first, until there are `size`
// or no more can be reached. Ascending.
std::vector<uint32_t> GrowRegion(const Network& network,
                                 std::span<const uint32_t> seeds,
                                 uint32_t size);

// The smallest S of least cost, for a positive `alpha`. It is empty if α is too
// low for any cluster to pay. The work depends on the volume of R and on ε, not
// on the size of the graph.
absl::StatusOr<LocalCluster> FindLocalCluster(const LocalProblem& problem,
                                              double alpha,
                                              const Context& context);

// The α at which a subset of R with this `cut` and `volume` is nearest to
// optimal. INVALID_ARGUMENT if R has less volume than that.
absl::StatusOr<Fit> LearnAlpha(const LocalProblem& problem, double cut,
                               double volume, const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_LAMBDACC_LOCAL_H_
