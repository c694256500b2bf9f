#include "engine/tags/tag_cohesion.h"

#include <memory>

#include "engine/cohesion.h"
#include "engine/context.h"

namespace himag {

void SetCohesionFromTags(const NodeLog& nodes, const Similarity& similarity,
                         int threads, Hierarchy& hierarchy) {
  // A cluster takes over the counts of its largest child, so a post is counted
  // at most log(posts) times, however deep the tree is.
  std::vector<Cluster>& clusters = hierarchy.clusters;
  const std::vector<uint32_t> largest = LargestChildren(clusters);
  std::vector<uint32_t> leaves;
  for (uint32_t index = 0; index < clusters.size(); ++index) {
    if (largest[index] == kNone) leaves.push_back(index);
  }
  std::vector<std::span<const uint32_t>> tags(hierarchy.nodes.size());
  for (size_t row = 0; row < tags.size(); ++row) {
    tags[row] = nodes.TagsOf(hierarchy.nodes[row]);
  }

  std::vector<std::unique_ptr<TagCounter>> counters(threads);
  ParallelFor(threads, leaves.size(), [&](size_t task, int worker) {
    if (!counters[worker])
      counters[worker] = std::make_unique<TagCounter>(similarity);
    TagCounter& counter = *counters[worker];
    const auto add = [&](uint32_t row) { counter.Add(tags[row]); };
    uint32_t index = leaves[task];
    clusters[index].ForEachRow(add);
    while (true) {
      Cluster& cluster = clusters[index];
      cluster.cohesion = counter.Cohesion();
      if (cluster.parent == kNone || largest[cluster.parent] != index) break;
      index = cluster.parent;
      const RowRange outer = clusters[index].rows;
      for (uint32_t row = outer.begin; row < cluster.rows.begin; ++row)
        add(row);
      for (uint32_t row = cluster.rows.end; row < outer.end; ++row) add(row);
    }
    counter.Clear();
  });
}

}  // namespace himag
