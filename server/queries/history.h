// One cluster, followed from snapshot to snapshot.

#ifndef HIMAG_SERVER_QUERIES_HISTORY_H_
#define HIMAG_SERVER_QUERIES_HISTORY_H_

#include <vector>

#include "engine/clusters/lineage.h"
#include "server/graphs/hosted_graph.h"
#include "storage/result_store.h"

namespace himag {

// What one snapshot says of a cluster.
struct HistoryEntry {
  uint32_t size = 0;  // 0 if the snapshot lacks the cluster.
  bool selected = false;
  std::vector<Change> changes;  // Those that name the cluster.
};

// The entry is empty if `snapshot` has been pruned meanwhile.
absl::StatusOr<HistoryEntry> ReadHistoryEntry(
    HostedGraph& graph, const ClusteringState& clustering,
    const storage::SnapshotRecord& snapshot, uint64_t id);

// The id under which cluster `id` stands in `snapshot`, or 0 if it has ended.
absl::StatusOr<uint64_t> CurrentId(const storage::ResultStore& results,
                                   const storage::SnapshotRecord& snapshot,
                                   int64_t id);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_HISTORY_H_
