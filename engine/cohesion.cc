#include "engine/cohesion.h"

#include <algorithm>
#include <vector>

#include "engine/context.h"

namespace himag {
namespace {

// Sums of weights are in fixed point, so that the order of edges cannot matter.
using WeightSum = unsigned __int128;
constexpr double kWeightUnit = 0x1p62;

WeightSum FixedPoint(double weight) {
  return static_cast<int64_t>(weight * kWeightUnit);
}

}  // namespace

std::vector<uint32_t> LargestChildren(std::span<const Cluster> clusters) {
  std::vector<uint32_t> largest(clusters.size(), kNone);
  for (uint32_t index = 0; index < clusters.size(); ++index) {
    const Cluster& child = clusters[index];
    if (child.parent == kNone || !child.extra_rows.empty() ||
        !clusters[child.parent].extra_rows.empty()) {
      continue;
    }
    uint32_t& best = largest[child.parent];
    if (best == kNone || child.size() > clusters[best].size()) best = index;
  }
  return largest;
}

void SetCohesionFromEdges(std::span<const Edge> edges, uint32_t node_limit,
                          Hierarchy& hierarchy) {
  std::vector<Cluster>& clusters = hierarchy.clusters;
  const std::vector<uint32_t> row_of = hierarchy.RowsOfNodes(node_limit);
  const std::vector<uint32_t> deepest = hierarchy.DeepestClusters();
  // The top of the path of largest children that each cluster lies on. Leaving
  // a path at least doubles the rows, so a climb is short.
  const std::vector<uint32_t> largest = LargestChildren(clusters);
  std::vector<uint32_t> tops(clusters.size());
  // For each row, the clusters that have it as an extra row.
  std::vector<std::vector<uint32_t>> extra_memberships(hierarchy.nodes.size());
  for (uint32_t index = 0; index < clusters.size(); ++index) {
    const uint32_t parent = clusters[index].parent;
    tops[index] =
        parent != kNone && largest[parent] == index ? tops[parent] : index;
    for (const uint32_t row : clusters[index].extra_rows)
      extra_memberships[row].push_back(index);
  }
  const auto common_ancestor = [&](uint32_t a, uint32_t b) {
    while (a != kNone && b != kNone && tops[a] != tops[b]) {
      uint32_t& later = tops[a] > tops[b] ? a : b;
      later = clusters[tops[later]].parent;
    }
    return a == kNone || b == kNone ? kNone : std::min(a, b);
  };

  std::vector<WeightSum> nested(clusters.size());  // Edges within `rows`.
  std::vector<WeightSum> extra(clusters.size());   // Edges of extra rows.
  for (const Edge& edge : edges) {
    const uint32_t a = row_of[edge.a];
    const uint32_t b = row_of[edge.b];
    if (a == kNone || b == kNone) continue;
    const WeightSum weight = FixedPoint(edge.weight);
    const uint32_t both = common_ancestor(deepest[a], deepest[b]);
    if (both != kNone) nested[both] += weight;
    for (const uint32_t index : extra_memberships[a]) {
      if (clusters[index].Contains(b)) extra[index] += weight;
    }
    for (const uint32_t index : extra_memberships[b]) {
      if (clusters[index].rows.Contains(a)) extra[index] += weight;
    }
  }
  for (size_t index = clusters.size(); index-- > 0;) {
    Cluster& cluster = clusters[index];
    if (cluster.parent != kNone) nested[cluster.parent] += nested[index];
    const double size = cluster.size();
    cluster.cohesion = static_cast<double>(nested[index] + extra[index]) /
                       kWeightUnit / (size * (size - 1) / 2);
  }
}

void SetCohesionFromSums(
    absl::FunctionRef<std::unique_ptr<MemberSums>()> make_sums, int threads,
    Hierarchy& hierarchy) {
  // A cluster takes over the sum of its largest child, so a node is added at
  // most log(nodes) times, however deep the tree is.
  std::vector<Cluster>& clusters = hierarchy.clusters;
  const std::vector<uint32_t> largest = LargestChildren(clusters);
  std::vector<uint32_t> leaves;
  for (uint32_t index = 0; index < clusters.size(); ++index) {
    if (largest[index] == kNone) leaves.push_back(index);
  }
  std::vector<std::unique_ptr<MemberSums>> sums(threads);
  ParallelFor(threads, leaves.size(), [&](size_t task, int worker) {
    if (!sums[worker]) sums[worker] = make_sums();
    MemberSums& sum = *sums[worker];
    const auto add = [&](uint32_t row) { sum.Add(hierarchy.nodes[row]); };
    uint32_t index = leaves[task];
    clusters[index].ForEachRow(add);
    while (true) {
      Cluster& cluster = clusters[index];
      cluster.cohesion = sum.Cohesion();
      if (cluster.parent == kNone || largest[cluster.parent] != index) break;
      index = cluster.parent;
      const RowRange outer = clusters[index].rows;
      for (uint32_t row = outer.begin; row < cluster.rows.begin; ++row)
        add(row);
      for (uint32_t row = cluster.rows.end; row < outer.end; ++row) add(row);
    }
    sum.Clear();
  });
}

}  // namespace himag
