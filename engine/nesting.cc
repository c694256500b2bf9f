#include "engine/nesting.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace himag {
namespace {

double ThresholdOf(uint32_t level) { return level + 1.0; }

// The indices of `clusters`, largest first.
std::vector<uint32_t> BySize(std::span<const PlainCluster> clusters) {
  std::vector<uint32_t> order(clusters.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](uint32_t i, uint32_t j) {
    const PlainCluster& a = clusters[i];
    const PlainCluster& b = clusters[j];
    if (a.members.size() != b.members.size()) {
      return a.members.size() > b.members.size();
    }
    return a.members != b.members ? a.members < b.members : a.level < b.level;
  });
  return order;
}

// For each cluster, the nodes whose rows are in it and in none of its children.
std::vector<std::vector<uint32_t>> OwnNodes(
    std::span<const PlainCluster> clusters, std::span<const uint32_t> by_size,
    std::span<const double> strengths) {
  std::vector<uint32_t> homes(strengths.size(), kNone);
  for (const uint32_t index : by_size) {
    for (const uint32_t node : clusters[index].members) {
      uint32_t& home = homes[node];
      if (home == kNone || clusters[home].level < clusters[index].level) {
        home = index;
      }
    }
  }
  std::vector<std::vector<uint32_t>> own(clusters.size());
  for (uint32_t node = 0; node < homes.size(); ++node) {
    if (homes[node] != kNone) own[homes[node]].push_back(node);
  }
  for (std::vector<uint32_t>& nodes : own) {
    std::ranges::stable_sort(nodes, [&](uint32_t a, uint32_t b) {
      return strengths[a] > strengths[b];
    });
  }
  return own;
}

// Sets the nodes of `hierarchy`, and the parent and rows of its clusters.
// Returns the index that each of `clusters` has there.
std::vector<uint32_t> LayOutRows(std::span<const PlainCluster> clusters,
                                 std::span<const double> strengths,
                                 Hierarchy& hierarchy) {
  const std::vector<uint32_t> by_size = BySize(clusters);
  const auto own = OwnNodes(clusters, by_size, strengths);
  // Both are taken from the back.
  std::vector<uint32_t> stack;
  std::vector<std::vector<uint32_t>> children(clusters.size());
  for (auto index = by_size.rbegin(); index != by_size.rend(); ++index) {
    const std::vector<uint32_t>& parents = clusters[*index].parents;
    (parents.empty() ? stack : children[parents[0]]).push_back(*index);
  }

  std::vector<uint32_t> places(clusters.size(), kNone);
  std::vector<uint32_t>& nodes = hierarchy.nodes;
  while (!stack.empty()) {
    const uint32_t index = stack.back();
    if (places[index] == kNone) {
      places[index] = static_cast<uint32_t>(hierarchy.clusters.size());
      Cluster& cluster = hierarchy.clusters.emplace_back();
      const std::vector<uint32_t>& parents = clusters[index].parents;
      if (!parents.empty()) cluster.parent = places[parents[0]];
      cluster.rows.begin = static_cast<uint32_t>(nodes.size());
      stack.insert(stack.end(), children[index].begin(), children[index].end());
    } else {
      nodes.insert(nodes.end(), own[index].begin(), own[index].end());
      hierarchy.clusters[places[index]].rows.end =
          static_cast<uint32_t>(nodes.size());
      stack.pop_back();
    }
  }
  return places;
}

// Sets the bonds and the levels from the rows and last levels of the clusters.
void AddLevels(Hierarchy& hierarchy) {
  hierarchy.bonds.assign(hierarchy.nodes.size(), 0);
  for (Cluster& cluster : hierarchy.clusters) {
    if (cluster.parent != kNone) {
      cluster.first_level = hierarchy.clusters[cluster.parent].last_level + 1;
    }
    while (hierarchy.levels.size() <= cluster.last_level) {
      const auto level = static_cast<uint32_t>(hierarchy.levels.size());
      hierarchy.levels.push_back({.threshold = ThresholdOf(level)});
    }
    if (cluster.rows.size() < 2) continue;
    std::fill_n(hierarchy.bonds.begin() + cluster.rows.begin,
                cluster.rows.size() - 1, ThresholdOf(cluster.last_level));
    for (uint32_t k = cluster.first_level; k <= cluster.last_level; ++k) {
      hierarchy.levels[k].nodes += cluster.rows.size();
      ++hierarchy.levels[k].components;
    }
  }
}

}  // namespace

Hierarchy Nest(std::span<const PlainCluster> clusters,
               std::span<const double> strengths) {
  Hierarchy hierarchy;
  const std::vector<uint32_t> places =
      LayOutRows(clusters, strengths, hierarchy);
  std::vector<uint32_t> rows(strengths.size(), kNone);
  for (uint32_t row = 0; row < hierarchy.nodes.size(); ++row) {
    rows[hierarchy.nodes[row]] = row;
    hierarchy.strengths.push_back(strengths[hierarchy.nodes[row]]);
  }
  for (size_t index = 0; index < clusters.size(); ++index) {
    const PlainCluster& plain = clusters[index];
    Cluster& cluster = hierarchy.clusters[places[index]];
    cluster.last_level = plain.level;
    cluster.selected = plain.selected;
    for (size_t i = 1; i < plain.parents.size(); ++i) {
      cluster.other_parents.push_back(places[plain.parents[i]]);
    }
    std::ranges::sort(cluster.other_parents);
    for (const uint32_t node : plain.members) {
      if (!cluster.rows.Contains(rows[node])) {
        cluster.extra_rows.push_back(rows[node]);
      }
    }
    std::ranges::sort(cluster.extra_rows);
  }
  AddLevels(hierarchy);
  return hierarchy;
}

std::vector<PlainCluster> ClustersOfPartitions(
    std::span<const Partition> levels, uint32_t selected_level) {
  std::vector<PlainCluster> clusters;
  if (levels.empty()) return clusters;
  const size_t nodes = levels[0].size();
  std::vector<uint32_t> finest(nodes, kNone);  // Each node's cluster so far.
  for (uint32_t level = 0; level < levels.size(); ++level) {
    for (std::vector<uint32_t>& members : MembersOfGroups(levels[level])) {
      if (members.size() < 2) continue;
      uint32_t index = finest[members[0]];
      if (index == kNone || clusters[index].members.size() > members.size()) {
        PlainCluster child;
        if (index != kNone) child.parents = {index};
        index = static_cast<uint32_t>(clusters.size());
        for (const uint32_t node : members) finest[node] = index;
        child.members = std::move(members);
        clusters.push_back(std::move(child));
      }
      clusters[index].level = level;
      if (level == selected_level) clusters[index].selected = true;
    }
  }
  return clusters;
}

}  // namespace himag
