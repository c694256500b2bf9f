// From edges between groups of twins to the pairs of posts that they stand for.

#ifndef HIMAG_ENGINE_TAGS_GROUP_MEMBERS_H_
#define HIMAG_ENGINE_TAGS_GROUP_MEMBERS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/graph.h"
#include "engine/tags/twin_groups.h"

namespace himag {

// The nodes of each group of twins.
class GroupMembers {
 public:
  GroupMembers(const TwinGroups& groups, uint32_t node_limit);

  // Calls `visit` with an edge for each pair of nodes that `edge` joins, until
  // it returns false. Returns whether it never did.
  template <typename Visit>
  bool ForEachPair(const Edge& edge, Visit visit) const {
    for (uint32_t i = begins_[edge.a]; i < begins_[edge.a + 1]; ++i) {
      const uint32_t end = edge.a == edge.b ? i : begins_[edge.b + 1];
      for (uint32_t j = begins_[edge.b]; j < end; ++j) {
        if (!visit(Edge{nodes_[i], nodes_[j], edge.weight})) return false;
      }
    }
    return true;
  }

  // An edge for each pair of nodes that `edges` join.
  EdgeList Expand(std::span<const Edge> edges) const;

 private:
  std::vector<uint32_t> begins_;
  std::vector<uint32_t> nodes_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_GROUP_MEMBERS_H_
