// The adjustment step, after which no two clusters share more than half of the
// smaller one.

#ifndef HIMAG_ENGINE_AQCM_ADJUSTMENT_H_
#define HIMAG_ENGINE_AQCM_ADJUSTMENT_H_

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/aqcm/similarity.h"
#include "engine/context.h"

namespace himag::aqcm {

// A cluster of the vertices of a contracted graph.
struct Group {
  Members vertices;
  Members points;       // Those of all its vertices.
  double pair_sum = 0;  // Over `points`, in the original similarity.

  double density() const { return pair_sum / Pairs(points.size()); }
};

// The groups that `clusters` of `vertices` make.
absl::StatusOr<std::vector<Group>> MakeGroups(const Similarity& similarity,
                                              std::span<const Members> vertices,
                                              std::vector<Members> clusters,
                                              const Context& context);

enum class Overlap {
  kRemove,  // In the first iteration: the less dense group goes.
  kMerge,   // Later: a group takes the rival that leaves it densest.
};

// Works through `groups`, densest first.
absl::StatusOr<std::vector<Group>> Adjust(const Similarity& similarity,
                                          std::vector<Group> groups,
                                          Overlap remedy,
                                          const Context& context);

}  // namespace himag::aqcm

#endif  // HIMAG_ENGINE_AQCM_ADJUSTMENT_H_
