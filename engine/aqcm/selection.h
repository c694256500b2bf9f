// Automatic cluster selection: the cut across the tree where density drops
// most.

#ifndef HIMAG_ENGINE_AQCM_SELECTION_H_
#define HIMAG_ENGINE_AQCM_SELECTION_H_

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "engine/aqcm/tree.h"
#include "engine/graph.h"

namespace himag::aqcm {

inline constexpr double kNeverCut = std::numeric_limits<double>::infinity();

// A node of a forest, with the edge above it.
struct Branch {
  uint32_t parent = kNone;  // A higher index.
  double weight = kNeverCut;
};

// The branches, one on each path from a root to a leaf, whose weights have the
// least average, in ascending order. Subtrees that have only kNeverCut are
// pruned first, as the paper prunes single points. One stray pair under the
// root would otherwise forbid every cut but the topmost.
std::vector<uint32_t> LeastAverageCut(std::span<const Branch> forest);

// Puts first each node's parent in the maximum spanning tree, and selects the
// nodes of that tree's cut. A root that holds all `points` is selected only if
// nothing else can be.
void Select(Tree& tree, uint32_t points);

// Deselects each node that lies within another selected one, which it can where
// clusters overlap.
void DeselectNested(Tree& tree, uint32_t points);

}  // namespace himag::aqcm

#endif  // HIMAG_ENGINE_AQCM_SELECTION_H_
