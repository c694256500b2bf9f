// The shape that a cluster has in the HMA matrix.

#ifndef HIMAG_ENGINE_CLUSTERS_OUTLINE_H_
#define HIMAG_ENGINE_CLUSTERS_OUTLINE_H_

#include <cstdint>
#include <vector>

#include "engine/hierarchy.h"

namespace himag {

// The rows of a window that are multiples of a power of two. Two windows with
// the same step agree where they overlap, so a picture is still as it is
// panned.
class RowSample {
 public:
  // Takes the least step that leaves `most` rows at most. `most` is positive.
  RowSample(RowRange window, uint32_t most);

  uint64_t step() const { return step_; }

  // What `rows` look like when each sampled row stands for those up to the
  // next. Empty if none of them is sampled.
  RowRange Snap(RowRange rows) const;

 private:
  RowRange window_;
  uint64_t step_ = 1;
};

struct OutlineStep {
  uint32_t last_level = 0;  // It begins after the step before.
  RowRange rows;
};

// The rows of `cluster` from its first level on, as `sample` shows them. Levels
// with the same rows make one step, and those with none are left out. Takes
// constant time for a cluster that is not sampled, and else its size.
std::vector<OutlineStep> Outline(const Hierarchy& hierarchy, uint32_t cluster,
                                 const RowSample& sample);

// How many members `cluster` has at `level`, at which it stands.
uint32_t SizeAtLevel(const Hierarchy& hierarchy, uint32_t cluster,
                     uint32_t level);

}  // namespace himag

#endif  // HIMAG_ENGINE_CLUSTERS_OUTLINE_H_
