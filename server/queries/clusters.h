// Finding, filtering and ranking the clusters of a snapshot, and their members.
// A cluster is an index into the clusters of the hierarchy.

#ifndef HIMAG_SERVER_QUERIES_CLUSTERS_H_
#define HIMAG_SERVER_QUERIES_CLUSTERS_H_

#include <optional>
#include <string_view>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/status/statusor.h"
#include "engine/tags/tag_index.h"
#include "server/graphs/snapshot_view.h"
#include "storage/graph_store.h"

namespace himag {

// Built at the first call for `view`, and kept as long as `view`.
const TagIndex& TagIndexOf(const SnapshotView& view);

// The cluster with this id, or the cluster that it was merged into.
absl::StatusOr<uint32_t> FindClusterOrHeir(const storage::GraphStore& store,
                                           const SnapshotView& view,
                                           uint64_t id);

// A field that is zero or empty lets every cluster pass.
struct ClusterFilter {
  bool selected_only = false;
  int64_t min_size = 0;
  int64_t max_size = 0;
  absl::flat_hash_set<uint64_t> ids;
  std::string_view tag;            // Some member has this tag, in any spelling.
  std::string_view author;         // Some member is by this author.
  std::optional<uint32_t> parent;  // kNone asks for the roots.
  std::optional<uint32_t> level;   // It stands at this level.
};

absl::StatusOr<std::vector<uint32_t>> FilterClusters(
    const SnapshotView& view, const ClusterFilter& filter);

enum class ClusterOrder { kStability, kSize, kCohesion, kGrowth };

// A key to sort clusters by: the highest in `order` first, then the largest.
std::tuple<double, int64_t, uint32_t> ClusterRank(const SnapshotView& view,
                                                  ClusterOrder order,
                                                  uint32_t cluster);

// A key to sort members by: the strongest first, then by id.
inline auto MemberRank(const SnapshotView& view, uint32_t node) {
  return std::pair(-view.hierarchy().strengths[view.RowOf(node)],
                   view.nodes().ids()[node]);
}

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_CLUSTERS_H_
