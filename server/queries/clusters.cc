#include "server/queries/clusters.h"

#include <algorithm>
#include <numeric>

#include "engine/data/hashtags.h"
#include "storage/result_store.h"
#include "util/status.h"

namespace himag {
namespace {

// Drops the `clusters` that hold none of `nodes`.
void KeepHolders(const SnapshotView& view, std::span<const uint32_t> nodes,
                 std::vector<uint32_t>& clusters) {
  std::vector<uint32_t> rows;
  for (const uint32_t node : nodes) rows.push_back(view.RowOf(node));
  std::ranges::sort(rows);
  std::erase_if(clusters, [&](uint32_t index) {
    const Cluster& cluster = view.hierarchy().clusters[index];
    const auto first = std::ranges::lower_bound(rows, cluster.rows.begin);
    return (first == rows.end() || *first >= cluster.rows.end) &&
           std::ranges::none_of(cluster.extra_rows, [&](uint32_t row) {
             return std::ranges::binary_search(rows, row);
           });
  });
}

}  // namespace

const TagIndex& TagIndexOf(const SnapshotView& view) {
  return view.indexes().Get<TagIndex>(view.nodes(), view.similarity());
}

absl::StatusOr<uint32_t> FindClusterOrHeir(const storage::GraphStore& store,
                                           const SnapshotView& view,
                                           uint64_t id) {
  if (view.FindCluster(id) != kNone) return view.FindCluster(id);
  const storage::ResultStore results(store, view.clustering_number());
  ASSIGN_OR_RETURN(const uint64_t heir,
                   results.FollowMergers(id, view.record().number()));
  if (view.FindCluster(heir) != kNone) return view.FindCluster(heir);
  const uint64_t snapshot = view.record().number();
  if (id >= view.lineage().next_id)
    return NotFound("snapshot {} has no cluster {}", snapshot, id);
  if (heir == id)
    return NotFound("cluster {} had ended by snapshot {}", id, snapshot);
  return NotFound(
      "cluster {} was merged into cluster {}, which had ended by snapshot {}",
      id, heir, snapshot);
}

absl::StatusOr<std::vector<uint32_t>> FilterClusters(
    const SnapshotView& view, const ClusterFilter& filter) {
  const NodeLog& nodes = view.nodes();
  std::vector<uint32_t> clusters(view.hierarchy().clusters.size());
  std::iota(clusters.begin(), clusters.end(), 0);
  std::erase_if(clusters, [&](uint32_t index) {
    const Cluster& cluster = view.hierarchy().clusters[index];
    return (filter.selected_only && !cluster.selected) ||
           cluster.size() < filter.min_size ||
           (filter.max_size > 0 && cluster.size() > filter.max_size) ||
           (!filter.ids.empty() && !filter.ids.contains(view.IdOf(index))) ||
           (filter.level && (*filter.level < cluster.first_level ||
                             *filter.level > cluster.last_level)) ||
           (filter.parent && cluster.parent != *filter.parent &&
            std::ranges::count(cluster.other_parents, *filter.parent) == 0);
  });
  if (!filter.tag.empty()) {
    const std::string given(filter.tag);
    const std::vector<std::string> tags = TagsOf({&given, 1}, "");
    if (tags.size() != 1)
      return InvalidArgument("tag is {}, which is not one tag", Quoted(given));
    const uint32_t tag = nodes.tags().Find(tags[0]);
    if (tag == kNone) return std::vector<uint32_t>();
    KeepHolders(view, TagIndexOf(view).NodesWith(tag), clusters);
  }
  if (!filter.author.empty()) {
    const uint32_t author = nodes.authors().Find(filter.author);
    std::vector<uint32_t> posts;
    nodes.ForEach([&](uint32_t node) {
      if (author != kNone && nodes.Of(node).author == author)
        posts.push_back(node);
    });
    KeepHolders(view, posts, clusters);
  }
  return clusters;
}

std::tuple<double, int64_t, uint32_t> ClusterRank(const SnapshotView& view,
                                                  ClusterOrder order,
                                                  uint32_t cluster) {
  const Cluster& found = view.hierarchy().clusters[cluster];
  double score = found.stability.value_or(0);
  if (order == ClusterOrder::kSize) score = found.size();
  if (order == ClusterOrder::kCohesion) score = found.cohesion;
  if (order == ClusterOrder::kGrowth)
    score = static_cast<double>(view.GrowthOf(cluster));
  return {-score, -int64_t{found.size()}, cluster};
}

}  // namespace himag
