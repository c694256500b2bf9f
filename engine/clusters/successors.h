// Which cluster of a new hierarchy carries on each cluster of an old one.
//
// Members alone decide, and never the selection:
//
//  1. A new cluster succeeds an old one that has the same members.
//  2. Each other old cluster claims the most alike of the new ones that qualify
//     for it. Claims are granted in the order of their likeness.
//  3. Each that is left, smallest first, claims the smallest qualifying cluster
//     that succeeds none yet.
//
// A new cluster qualifies for an old one if it holds more than half of the old
// one's survivors, which are the members that are still in the graph. Likeness
// is the Jaccard index over the nodes that had a row before and survive; on a
// tie, over all nodes. A claim is refused if the new cluster succeeds another
// already. It is also refused if the new cluster has a successor inside it and
// at least twice as many old nodes as the claimant has survivors: that is a
// union of groups, and not the claimant grown. Remaining ties go by the lowest
// id of a member. Where clusters overlap, steps 2 and 3 count only their
// `rows`.

#ifndef HIMAG_ENGINE_CLUSTERS_SUCCESSORS_H_
#define HIMAG_ENGINE_CLUSTERS_SUCCESSORS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/hierarchy.h"

namespace himag {

// What became of an old cluster. Both are indexes of new clusters, or kNone.
struct Fate {
  uint32_t successor = kNone;
  uint32_t smallest_qualifying = kNone;  // Its ancestors are the others.
};

// The fate of each cluster of `before`. `ranks` has each node's place in the
// order of ids, or kNone if it is no longer in the graph.
std::vector<Fate> FindSuccessors(const Hierarchy& before,
                                 const Hierarchy& after,
                                 std::span<const uint32_t> ranks);

}  // namespace himag

#endif  // HIMAG_ENGINE_CLUSTERS_SUCCESSORS_H_
