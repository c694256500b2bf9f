#include "engine/tags/group_members.h"

#include <algorithm>
#include <numeric>

namespace himag {

GroupMembers::GroupMembers(const TwinGroups& groups, uint32_t node_limit)
    : begins_(groups.twins().begin(), groups.twins().end()) {
  begins_.push_back(0);
  std::partial_sum(begins_.begin(), begins_.end(), begins_.begin());
  nodes_.resize(begins_.back());
  for (uint32_t node = node_limit; node-- > 0;) {
    const uint32_t group = groups.GroupOf(node);
    if (group != kNone) nodes_[--begins_[group]] = node;
  }
}

EdgeList GroupMembers::Expand(std::span<const Edge> edges) const {
  EdgeList pairs;
  for (const Edge& edge : edges) {
    ForEachPair(edge, [&](const Edge& pair) {
      pairs.push_back(pair);
      return true;
    });
  }
  return pairs;
}

}  // namespace himag
