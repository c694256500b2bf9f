// Giving background nodes the clusters of their neighbours.

#ifndef HIMAG_ENGINE_CLUSTERS_ASSIGNMENT_H_
#define HIMAG_ENGINE_CLUSTERS_ASSIGNMENT_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/links.h"

namespace himag {

struct Assignment {
  uint32_t node;
  uint32_t cluster;  // An index into Hierarchy::clusters, of a selected one.
  double score;      // That cluster's share of the votes.

  bool operator==(const Assignment&) const = default;
};

// Assigns each node that is in no selected cluster but connected to one. In the
// first round the members of selected clusters vote, each for its own cluster
// and with the weight of its edge. In each later round, those vote that the
// round before has assigned. The first of the clusters with most votes wins.
//
// The rows of `hierarchy` hold nodes. `vertex_of` has the vertex of each node,
// or kNone. The result ascends by node, and does not depend on the order in
// which edges are found.
absl::StatusOr<std::vector<Assignment>> AssignBackground(
    const Hierarchy& hierarchy, std::span<const uint32_t> vertex_of,
    const EdgeFinder& find_edges, const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_CLUSTERS_ASSIGNMENT_H_
