// How alike two members of a cluster are, on average.

#ifndef HIMAG_ENGINE_COHESION_H_
#define HIMAG_ENGINE_COHESION_H_

#include <span>

#include "engine/hierarchy.h"
#include "engine/node_log.h"
#include "engine/similarity/similarity.h"

namespace himag {

// Sets each cluster's cohesion to the similarity of two posts that have the
// members' mean size, and share what two members share on average. That follows
// from how many members have each tag, without edges.
void SetCohesionFromTags(const NodeLog& nodes, const Similarity& similarity,
                         int threads, Hierarchy& hierarchy);

// Sets it to the mean weight over all pairs of members, where a pair without an
// edge counts as 0. `edges` join nodes below `node_limit`.
void SetCohesionFromEdges(std::span<const Edge> edges, uint32_t node_limit,
                          Hierarchy& hierarchy);

}  // namespace himag

#endif  // HIMAG_ENGINE_COHESION_H_
