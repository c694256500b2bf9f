#include "server/graphs/snapshot_view.h"

#include <algorithm>

namespace himag {

SnapshotView::SnapshotView(Parts parts)
    : parts_(std::move(parts)),
      rows_(hierarchy().RowsOfNodes(record().logs().node_limit())),
      deepest_(hierarchy().DeepestClusters()),
      selected_(hierarchy().SelectedAncestors()),
      child_counts_(hierarchy().clusters.size()) {
  clusters_by_id_.reserve(child_counts_.size());
  for (uint32_t index = 0; index < child_counts_.size(); ++index) {
    const Cluster& cluster = hierarchy().clusters[index];
    clusters_by_id_.emplace(IdOf(index), index);
    if (cluster.parent != kNone) ++child_counts_[cluster.parent];
    for (const uint32_t row : cluster.extra_rows)
      extra_memberships_[row].push_back(index);
  }
  if (!has_later_posts()) return;
  nodes().ForEach([&](uint32_t node) {
    if (nodes().Current(node) >= record().logs().revisions())
      ++unseen_post_count_;
  });
}

uint32_t SnapshotView::FindCluster(uint64_t id) const {
  const auto found = clusters_by_id_.find(id);
  return found == clusters_by_id_.end() ? kNone : found->second;
}

uint32_t SnapshotView::SelectedCluster(uint32_t row) const {
  if (row == kNone) return kNone;
  if (deepest_[row] != kNone && selected_[deepest_[row]] != kNone) {
    return selected_[deepest_[row]];
  }
  if (const auto extra = extra_memberships_.find(row);
      extra != extra_memberships_.end()) {
    for (const uint32_t cluster : extra->second) {
      if (hierarchy().clusters[cluster].selected) return cluster;
    }
  }
  return kNone;
}

const Assignment* SnapshotView::AssignmentOf(uint32_t node) const {
  const std::vector<Assignment>& all = parts_.assignments;
  const auto found = std::ranges::lower_bound(all, node, {}, &Assignment::node);
  return found != all.end() && found->node == node ? &*found : nullptr;
}

uint32_t SnapshotView::SelectedOrAssignedCluster(uint32_t node) const {
  const uint32_t selected = SelectedCluster(RowOf(node));
  if (selected != kNone) return selected;
  const Assignment* assignment = AssignmentOf(node);
  return assignment != nullptr ? assignment->cluster : kNone;
}

std::vector<uint32_t> SnapshotView::ClustersOf(uint32_t row) const {
  const std::vector<Cluster>& all = hierarchy().clusters;
  std::vector<uint32_t> clusters;
  for (uint32_t index = deepest_[row]; index != kNone;
       index = all[index].parent) {
    clusters.push_back(index);
  }
  std::ranges::reverse(clusters);
  if (const auto extra = extra_memberships_.find(row);
      extra != extra_memberships_.end()) {
    clusters.insert(clusters.end(), extra->second.begin(), extra->second.end());
    std::ranges::sort(clusters, {}, [&](uint32_t index) {
      return std::pair(all[index].first_level, index);
    });
  }
  return clusters;
}

std::vector<uint32_t> SnapshotView::MembersOf(uint32_t cluster) const {
  std::vector<uint32_t> members;
  hierarchy().clusters[cluster].ForEachRow([&](uint32_t row) {
    const uint32_t node = hierarchy().nodes[row];
    if (nodes().Has(node)) members.push_back(node);
  });
  return members;
}

}  // namespace himag
