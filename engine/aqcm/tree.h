// AQCM's generalised hierarchy tree, in which a cluster may have several
// parents.

#ifndef HIMAG_ENGINE_AQCM_TREE_H_
#define HIMAG_ENGINE_AQCM_TREE_H_

#include <cstdint>
#include <functional>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/aqcm/adjustment.h"
#include "engine/aqcm/similarity.h"
#include "engine/context.h"

namespace himag::aqcm {

struct Node {
  Members members;
  double density = 0;
  uint32_t height = 0;            // The iteration that made it, from 0.
  std::vector<uint32_t> parents;  // Indices of nodes, the primary one first.
  bool selected = false;
};

// Single points are not nodes, and a cluster that passes an iteration unchanged
// is one node. Nodes are ordered by size, so children come before parents.
using Tree = std::vector<Node>;

// Makes a tree of any `nodes`: merges equal ones, drops those of under two
// members and links to parents that lack a member, and lifts parents above
// their children.
Tree Normalize(std::vector<Node> nodes);

// Finds the groups of one iteration. `contracted` is the similarity between
// `vertices`, each of which is a set of points.
using Iteration = std::function<absl::StatusOr<std::vector<Group>>(
    const Similarity& contracted, std::span<const Members> vertices,
    uint32_t height)>;

// Iterates and contracts, until one vertex is left or no group is found. A
// vertex in no group goes on to the next iteration as it is.
absl::StatusOr<Tree> Agglomerate(const Similarity& similarity,
                                 const Iteration& iteration,
                                 const Context& context);

// The AQCM algorithm: each iteration selects seeds, grows and adjusts.
absl::StatusOr<Tree> BuildTree(const Similarity& similarity, double tolerance,
                               const Context& context);

}  // namespace himag::aqcm

#endif  // HIMAG_ENGINE_AQCM_TREE_H_
