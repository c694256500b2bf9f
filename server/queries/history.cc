#include "server/queries/history.h"

#include <algorithm>

#include "server/graphs/unmeasured_changes.h"
#include "util/status.h"

namespace himag {
namespace {

// The lineage of `snapshot`, with only the changes that name cluster `id`.
absl::StatusOr<Lineage> ReadLineageFor(HostedGraph& graph,
                                       const ClusteringState& clustering,
                                       const storage::SnapshotRecord& snapshot,
                                       uint64_t id) {
  const storage::ResultStore results(graph.store(), clustering.record.number());
  ASSIGN_OR_RETURN(Lineage lineage, results.GetLineage(snapshot));
  std::erase_if(lineage.changes, [&](const Change& change) {
    return change.id != id && std::ranges::count(change.related_ids, id) == 0;
  });
  if (lineage.changes.empty() || lineage.old_revisions.has_value())
    return lineage;
  ASSIGN_OR_RETURN(const PinnedGraph pinned, graph.Pin());
  RETURN_IF_ERROR(CompleteChanges(graph.store(), clustering, snapshot,
                                  pinned.data->nodes, lineage));
  return lineage;
}

}  // namespace

absl::StatusOr<HistoryEntry> ReadHistoryEntry(
    HostedGraph& graph, const ClusteringState& clustering,
    const storage::SnapshotRecord& snapshot, uint64_t id) {
  HistoryEntry entry;
  const absl::StatusOr<Lineage> lineage =
      ReadLineageFor(graph, clustering, snapshot, id);
  if (absl::IsNotFound(lineage.status())) return entry;
  RETURN_IF_ERROR(lineage.status());
  const size_t index =
      std::ranges::find(lineage->ids, id) - lineage->ids.begin();
  if (index < lineage->ids.size()) {
    entry.size = lineage->sizes[index];
    entry.selected = lineage->selected[index];
  }
  entry.changes = lineage->changes;
  return entry;
}

absl::StatusOr<uint64_t> CurrentId(const storage::ResultStore& results,
                                   const storage::SnapshotRecord& snapshot,
                                   int64_t id) {
  const absl::StatusOr<Lineage> lineage = results.GetLineage(snapshot);
  if (absl::IsNotFound(lineage.status())) return 0;  // Pruned just now.
  RETURN_IF_ERROR(lineage.status());
  const auto own = static_cast<uint64_t>(id);
  if (own == 0 || own >= lineage->next_id)
    return NotFound("there has been no cluster {}", id);
  if (std::ranges::count(lineage->ids, own) > 0) return own;
  ASSIGN_OR_RETURN(const uint64_t heir,
                   results.FollowMergers(own, snapshot.number()));
  return std::ranges::count(lineage->ids, heir) > 0 ? heir : 0;
}

}  // namespace himag
