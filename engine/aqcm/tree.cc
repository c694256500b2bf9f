#include "engine/aqcm/tree.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/aqcm/growth.h"
#include "engine/graph.h"
#include "util/status.h"

namespace himag::aqcm {
namespace {

// The vertices of a contracted graph.
struct Layer {
  std::vector<Members> points;
  std::vector<uint32_t> nodes;  // kNone for a single point.

  void Add(Members members, uint32_t node) {
    points.push_back(std::move(members));
    nodes.push_back(node);
  }
};

// Adds `groups` of `layer` to `nodes`, and returns the layer above.
Layer Join(Layer layer, std::vector<Group> groups, uint32_t height,
           std::vector<Node>& nodes) {
  Layer next;
  std::vector<bool> grouped(layer.nodes.size());
  for (Group& group : groups) {
    const auto index = static_cast<uint32_t>(nodes.size());
    for (const uint32_t vertex : group.vertices) {
      grouped[vertex] = true;
      const uint32_t child = layer.nodes[vertex];
      if (child != kNone) nodes[child].parents.push_back(index);
    }
    nodes.push_back({group.points, group.density(), height});
    next.Add(std::move(group.points), index);
  }
  for (uint32_t vertex = 0; vertex < grouped.size(); ++vertex) {
    if (grouped[vertex]) continue;
    next.Add(std::move(layer.points[vertex]), layer.nodes[vertex]);
  }
  return next;
}

}  // namespace

Tree Normalize(std::vector<Node> nodes) {
  std::vector<uint32_t> order(nodes.size());
  std::iota(order.begin(), order.end(), 0);
  // Among equal nodes the highest comes first, and so gives the primary parent.
  std::ranges::stable_sort(order, [&](uint32_t i, uint32_t j) {
    const Node& a = nodes[i];
    const Node& b = nodes[j];
    if (a.members.size() != b.members.size()) {
      return a.members.size() < b.members.size();
    }
    return a.members != b.members ? a.members < b.members : a.height > b.height;
  });

  Tree tree;
  std::vector<uint32_t> places(nodes.size(), kNone);
  for (const uint32_t index : order) {
    Node& node = nodes[index];
    if (node.members.size() < 2) continue;
    if (tree.empty() || tree.back().members != node.members) {
      tree.push_back(std::move(node));
    } else {
      Node& same = tree.back();
      same.height = node.height;
      same.selected = same.selected || node.selected;
      same.parents.insert(same.parents.end(), node.parents.begin(),
                          node.parents.end());
    }
    places[index] = static_cast<uint32_t>(tree.size() - 1);
  }

  for (uint32_t index = 0; index < tree.size(); ++index) {
    Node& node = tree[index];
    for (const uint32_t old : std::exchange(node.parents, {})) {
      const uint32_t parent = places[old];
      if (parent == kNone || parent == index ||
          std::ranges::count(node.parents, parent) > 0 ||
          !std::ranges::includes(tree[parent].members, node.members)) {
        continue;
      }
      node.parents.push_back(parent);
      tree[parent].height = std::max(tree[parent].height, node.height + 1);
    }
  }
  return tree;
}

absl::StatusOr<Tree> Agglomerate(const Similarity& similarity,
                                 const Iteration& iteration,
                                 const Context& context) {
  std::vector<Node> nodes;
  Layer layer;
  for (uint32_t point = 0; point < similarity.size(); ++point) {
    layer.Add({point}, kNone);
  }
  // This ends, since the smallest vertex in any group gives way to larger ones.
  for (uint32_t height = 0; layer.nodes.size() > 1; ++height) {
    Similarity contracted;
    if (height > 0) {
      ASSIGN_OR_RETURN(contracted, Contract(similarity, layer.points, context));
    }
    ASSIGN_OR_RETURN(
        std::vector<Group> groups,
        iteration(height > 0 ? contracted : similarity, layer.points, height));
    if (groups.empty()) break;
    layer = Join(std::move(layer), std::move(groups), height, nodes);
  }
  return Normalize(std::move(nodes));
}

absl::StatusOr<Tree> BuildTree(const Similarity& similarity, double tolerance,
                               const Context& context) {
  const auto iteration =
      [&](const Similarity& contracted, std::span<const Members> vertices,
          uint32_t height) -> absl::StatusOr<std::vector<Group>> {
    ASSIGN_OR_RETURN(std::vector<Members> clusters,
                     GrowClusters(contracted, tolerance, context));
    ASSIGN_OR_RETURN(
        std::vector<Group> groups,
        MakeGroups(similarity, vertices, std::move(clusters), context));
    return Adjust(similarity, std::move(groups),
                  height == 0 ? Overlap::kRemove : Overlap::kMerge, context);
  };
  return Agglomerate(similarity, iteration, context);
}

}  // namespace himag::aqcm
