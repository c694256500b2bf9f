// Seed selection and the growth step.

#ifndef HIMAG_ENGINE_AQCM_GROWTH_H_
#define HIMAG_ENGINE_AQCM_GROWTH_H_

#include <vector>

#include "absl/status/statusor.h"
#include "engine/aqcm/similarity.h"
#include "engine/context.h"

namespace himag::aqcm {

// Grows a cluster from each seed that no earlier cluster covers, heaviest seed
// first. Vertices within `tolerance` (the paper's tau) of the best contribution
// join together. A seed has a positive similarity, so there may be no cluster.
absl::StatusOr<std::vector<Members>> GrowClusters(const Similarity& similarity,
                                                  double tolerance,
                                                  const Context& context);

}  // namespace himag::aqcm

#endif  // HIMAG_ENGINE_AQCM_GROWTH_H_
