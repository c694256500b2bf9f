#include "server/queries/matrix.h"

#include <algorithm>
#include <utility>

namespace himag {
namespace {

// The cluster that a component at `threshold` is, or lies in; or kNone.
uint32_t ClusterOf(const SnapshotView& view, RowRange rows, double threshold,
                   bool at_level) {
  const Hierarchy& hierarchy = view.hierarchy();
  uint32_t index = view.DeepestCluster(rows.begin);
  for (; index != kNone; index = hierarchy.clusters[index].parent) {
    const Cluster& cluster = hierarchy.clusters[index];
    if (rows.end > cluster.rows.end) continue;
    if (!at_level) break;
    if (hierarchy.levels[cluster.first_level].threshold > threshold) continue;
    return hierarchy.levels[cluster.last_level].threshold >= threshold ? index
                                                                       : kNone;
  }
  return index;
}

}  // namespace

std::vector<Component> ComponentsAt(const SnapshotView& view, double threshold,
                                    bool at_level) {
  std::vector<Component> components;
  // A cluster stands at a level as its largest component; the others are scraps
  // below the least size.
  absl::flat_hash_map<uint32_t, size_t> largest;
  for (const RowRange rows : view.hierarchy().Cut(threshold)) {
    const size_t index = components.size();
    const uint32_t cluster = ClusterOf(view, rows, threshold, at_level);
    components.push_back({rows, cluster});
    if (!at_level || cluster == kNone) continue;
    const auto [best, is_first] = largest.try_emplace(cluster, index);
    if (is_first) continue;
    const bool larger = rows.size() > components[best->second].rows.size();
    const size_t scrap = larger ? std::exchange(best->second, index) : index;
    components[scrap].cluster = kNone;
  }
  return components;
}

std::vector<Shape> ShapesOf(const Hierarchy& hierarchy,
                            const RowSample& sample) {
  std::vector<Shape> shapes;
  for (uint32_t index = 0; index < hierarchy.clusters.size(); ++index) {
    std::vector<OutlineStep> steps = Outline(hierarchy, index, sample);
    if (!steps.empty()) shapes.push_back({index, std::move(steps)});
  }
  return shapes;
}

std::vector<uint32_t> LoneNodes(const SnapshotView& view) {
  const NodeLog& nodes = view.nodes();
  std::vector<uint32_t> lone;
  nodes.ForEach([&](uint32_t node) {
    if (view.RowOf(node) == kNone) lone.push_back(node);
  });
  std::ranges::sort(lone, {}, [&](uint32_t node) { return nodes.ids()[node]; });
  return lone;
}

}  // namespace himag
