// How alike two members of a cluster are, on average.

#ifndef HIMAG_ENGINE_COHESION_H_
#define HIMAG_ENGINE_COHESION_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/hierarchy.h"

namespace himag {

// Each cluster's largest child, or kNone. Those that overlap others have none,
// and are none.
std::vector<uint32_t> LargestChildren(std::span<const Cluster> clusters);

// Sets each cluster's cohesion to the mean weight over all pairs of members,
// where a pair without an edge counts as 0. `edges` join nodes below
// `node_limit`.
void SetCohesionFromEdges(std::span<const Edge> edges, uint32_t node_limit,
                          Hierarchy& hierarchy);

}  // namespace himag

#endif  // HIMAG_ENGINE_COHESION_H_
