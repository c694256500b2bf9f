// A snapshot in memory, ready for questions.

#ifndef HIMAG_SERVER_GRAPHS_SNAPSHOT_VIEW_H_
#define HIMAG_SERVER_GRAPHS_SNAPSHOT_VIEW_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "engine/clusters/assignment.h"
#include "engine/clusters/lineage.h"
#include "engine/data/node_log.h"
#include "engine/hierarchy.h"
#include "engine/index_cache.h"
#include "engine/tags/similarity.h"
#include "server/graphs/list_cache.h"
#include "storage/records.pb.h"

namespace himag {

// The posts of a graph at one time, and the settings that they are read with.
struct PostsVersion {
  uint32_t revisions = 0;
  uint64_t similarity_version = 0;

  // `record` is a GraphRecord or a SnapshotRecord.
  template <typename Record>
  static PostsVersion Of(const Record& record) {
    return {record.logs().revisions(), record.similarity_version()};
  }

  bool operator==(const PostsVersion&) const = default;
};

// Immutable and thread-safe. "Cluster" here means an index into the hierarchy's
// clusters. A node that has been purged keeps its row, but nodes() lacks it.
//
// A view may have later posts than its snapshot. A node that has been removed
// since is then like a purged one, and a new node has no row. A view of posts
// without any snapshot has an empty record, whose number is 0.
class SnapshotView {
 public:
  struct Parts {
    uint64_t clustering_number = 0;
    storage::SnapshotRecord record;
    Hierarchy hierarchy;
    Lineage lineage;
    std::vector<Assignment> assignments;  // By node.
    NodeLog nodes;
    std::shared_ptr<const SimilaritySettings> similarity;
    // Of `nodes` and `similarity`, unless they are as of the snapshot.
    std::optional<PostsVersion> later_posts;
  };

  explicit SnapshotView(Parts parts);

  uint64_t clustering_number() const { return parts_.clustering_number; }
  const storage::SnapshotRecord& record() const { return parts_.record; }
  const Hierarchy& hierarchy() const { return parts_.hierarchy; }
  const Lineage& lineage() const { return parts_.lineage; }
  std::span<const Assignment> assignments() const { return parts_.assignments; }
  const NodeLog& nodes() const { return parts_.nodes; }
  const SimilaritySettings& similarity() const { return *parts_.similarity; }

  bool has_later_posts() const { return parts_.later_posts.has_value(); }
  PostsVersion posts_version() const {
    return parts_.later_posts.value_or(PostsVersion::Of(record()));
  }
  // The posts that have been added or replaced since the snapshot.
  uint32_t unseen_post_count() const { return unseen_post_count_; }

  // For the indexes that questions about this snapshot need.
  const IndexCache& indexes() const { return indexes_; }
  // For the lists that callers are paging through.
  ListCache& lists() const { return lists_; }

  // The lookups of clusters and rows return kNone where there is none.
  uint32_t FindCluster(uint64_t id) const;
  uint32_t RowOf(uint32_t node) const {
    return node < rows_.size() ? rows_[node] : kNone;
  }
  uint32_t DeepestCluster(uint32_t row) const { return deepest_[row]; }
  uint32_t SelectedCluster(uint32_t row) const;

  // Null unless `node` is background that was given a cluster.
  const Assignment* AssignmentOf(uint32_t node) const;
  // The selected cluster that holds `node`, or that it was given; or kNone.
  uint32_t SelectedOrAssignedCluster(uint32_t node) const;

  // 0 for kNone.
  uint64_t IdOf(uint32_t cluster) const {
    return cluster == kNone ? 0 : lineage().ids[cluster];
  }
  uint32_t ChildCount(uint32_t cluster) const { return child_counts_[cluster]; }
  int64_t GrowthOf(uint32_t cluster) const {
    return int64_t{hierarchy().clusters[cluster].size()} -
           lineage().previous_sizes[cluster];
  }

  // All clusters that hold `row`, parents before their children.
  std::vector<uint32_t> ClustersOf(uint32_t row) const;

  // The nodes of a cluster that have not been purged.
  std::vector<uint32_t> MembersOf(uint32_t cluster) const;

 private:
  const Parts parts_;
  const std::vector<uint32_t> rows_;      // By node.
  const std::vector<uint32_t> deepest_;   // By row.
  const std::vector<uint32_t> selected_;  // By cluster.
  std::vector<uint32_t> child_counts_;
  uint32_t unseen_post_count_ = 0;
  absl::flat_hash_map<uint64_t, uint32_t> clusters_by_id_;
  // For each row that is an extra row of some clusters, those.
  absl::flat_hash_map<uint32_t, std::vector<uint32_t>> extra_memberships_;

  IndexCache indexes_;
  mutable ListCache lists_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_SNAPSHOT_VIEW_H_
