#include "engine/aqcm/selection.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace himag::aqcm {
namespace {

// The cut with the least sum of weight - `average`.
std::vector<uint32_t> CheapestCut(std::span<const Branch> forest,
                                  double average) {
  // The cost of cutting further down, if there is anything to cut.
  std::vector<std::optional<double>> below(forest.size());
  std::vector<bool> cut_here(forest.size());
  for (uint32_t i = 0; i < forest.size(); ++i) {
    const double here = forest[i].weight - average;
    const double cost = std::min(here, below[i].value_or(kNeverCut));
    if (cost == kNeverCut) continue;
    cut_here[i] = here == cost;
    if (const uint32_t parent = forest[i].parent; parent != kNone) {
      below[parent] = below[parent].value_or(0) + cost;
    }
  }
  std::vector<uint32_t> cut;
  std::vector<bool> closed(forest.size());  // At or below the cut.
  for (auto i = static_cast<uint32_t>(forest.size()); i-- > 0;) {
    const bool under = forest[i].parent != kNone && closed[forest[i].parent];
    closed[i] = under || cut_here[i];
    if (!under && cut_here[i]) cut.push_back(i);
  }
  std::ranges::reverse(cut);
  return cut;
}

// Equation 1 of the paper, or 0 where density does not drop.
double EdgeWeight(const Node& child, double parent_density) {
  const double drop =
      child.density * child.density - parent_density * parent_density;
  return drop > 0 ? static_cast<double>(child.members.size()) / drop : 0;
}

// For each node, whether it is a union: all its points lie in its children,
// whether or not it is their primary parent.
std::vector<bool> FindUnions(const Tree& tree) {
  std::vector<Members> in_children(tree.size());
  std::vector<bool> unions(tree.size());
  for (uint32_t i = 0; i < tree.size(); ++i) {
    unions[i] = std::exchange(in_children[i], {}) == tree[i].members;
    for (const uint32_t parent : tree[i].parents)
      in_children[parent] = Union(in_children[parent], tree[i].members);
  }
  return unions;
}

// Takes out of the forest each union whose children all have another primary
// parent. It would be a leaf, so every cut would take it or an ancestor, and
// with it swallow those children.
void DetachEmptyUnions(const std::vector<bool>& unions,
                       std::vector<Branch>& forest) {
  std::vector<bool> has_branches(forest.size());
  for (uint32_t i = 0; i < forest.size(); ++i) {
    if (unions[i] && !has_branches[i]) forest[i] = {};
    if (forest[i].parent != kNone) has_branches[forest[i].parent] = true;
  }
}

// Forbids cutting above an only child, which is just its parent less some
// single points. Such a parent found no cluster to merge with. If it is also
// nearer in density to its leaves than to the whole graph, it is complete, and
// nothing inside it is cut: the few tight pairs that it began as would stand
// for it. A union has several children, however few of them are in the forest.
void ProtectOnlyChildren(const Tree& tree, const std::vector<bool>& unions,
                         double graph_density, std::vector<Branch>& forest) {
  struct Below {
    uint32_t children = 0;
    uint32_t leaves = 0;
    double leaf_densities = 0;
  };
  std::vector<Below> below(tree.size());
  for (uint32_t i = 0; i < tree.size(); ++i) {
    if (below[i].children == 0) below[i] = {0, 1, tree[i].density};
    if (forest[i].parent == kNone) continue;
    Below& above = below[forest[i].parent];
    ++above.children;
    above.leaves += below[i].leaves;
    above.leaf_densities += below[i].leaf_densities;
  }
  const auto has_only_child = [&](size_t i) {
    return below[i].children == 1 && !unions[i];
  };
  std::vector<bool> whole(tree.size());
  for (size_t i = tree.size(); i-- > 0;) {
    const uint32_t parent = forest[i].parent;
    if (parent != kNone && (whole[parent] || has_only_child(parent))) {
      forest[i].weight = kNeverCut;
    }
    const double midway =
        (graph_density + below[i].leaf_densities / below[i].leaves) / 2;
    whole[i] = (parent != kNone && whole[parent]) ||
               (has_only_child(i) && forest[i].weight < kNeverCut &&
                tree[i].density >= midway);
  }
}

}  // namespace

// The paper contracts one edge at a time while its contractibility is below the
// average. Each round here makes all the contractions that pay at the present
// average (Dinkelbach's method), which reaches the same optimum without a
// queue.
std::vector<uint32_t> LeastAverageCut(std::span<const Branch> forest) {
  std::vector<uint32_t> best;
  double least = kNeverCut;
  std::vector<uint32_t> cut = CheapestCut(forest, 0);
  while (!cut.empty()) {
    double sum = 0;
    for (const uint32_t i : cut) sum += forest[i].weight;
    const double average = sum / static_cast<double>(cut.size());
    if (average >= least) break;
    least = average;
    best = std::exchange(cut, CheapestCut(forest, average));
  }
  return best;
}

void Select(Tree& tree, uint32_t points) {
  if (tree.empty()) return;
  std::vector<Branch> forest(tree.size());
  for (uint32_t i = 0; i < tree.size(); ++i) {
    Node& node = tree[i];
    double weight = 0;
    if (!node.parents.empty()) {
      const auto weight_to = [&](uint32_t parent) {
        return EdgeWeight(node, tree[parent].density);
      };
      std::iter_swap(node.parents.begin(),
                     std::ranges::max_element(node.parents, {}, weight_to));
      forest[i].parent = node.parents[0];
      weight = weight_to(node.parents[0]);
    } else if (node.members.size() < points) {
      weight = EdgeWeight(node, 0);  // Nothing links it to the rest.
    }
    if (weight > 0) forest[i].weight = weight;
  }
  const bool rooted = tree.back().members.size() == points;
  const std::vector<bool> unions = FindUnions(tree);
  DetachEmptyUnions(unions, forest);
  ProtectOnlyChildren(tree, unions, rooted ? tree.back().density : 0, forest);
  const std::vector<uint32_t> cut = LeastAverageCut(forest);
  for (const uint32_t i : cut) tree[i].selected = true;
  if (cut.empty()) tree.back().selected = true;
  DeselectNested(tree, points);
}

void DeselectNested(Tree& tree, uint32_t points) {
  std::vector<std::vector<const Members*>> holders(points);
  for (auto node = tree.rbegin(); node != tree.rend(); ++node) {
    const auto holds_it = [&](const Members* larger) {
      return std::ranges::includes(*larger, node->members);
    };
    node->selected = node->selected &&
                     std::ranges::none_of(holders[node->members[0]], holds_it);
    if (!node->selected) continue;
    for (const uint32_t point : node->members) {
      holders[point].push_back(&node->members);
    }
  }
}

}  // namespace himag::aqcm
