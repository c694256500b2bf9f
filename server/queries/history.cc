#include "server/queries/history.h"

#include <algorithm>

#include "util/status.h"

namespace himag {

absl::StatusOr<HistoryEntry> ReadHistoryEntry(
    const storage::ResultStore& results,
    const storage::SnapshotRecord& snapshot, uint64_t id) {
  HistoryEntry entry;
  const absl::StatusOr<Lineage> lineage = results.GetLineage(snapshot);
  if (absl::IsNotFound(lineage.status())) return entry;
  RETURN_IF_ERROR(lineage.status());
  const size_t index =
      std::ranges::find(lineage->ids, id) - lineage->ids.begin();
  if (index < lineage->ids.size()) {
    entry.size = lineage->sizes[index];
    entry.selected = lineage->selected[index];
  }
  for (const Change& change : lineage->changes) {
    if (change.id == id || std::ranges::count(change.related_ids, id) > 0)
      entry.changes.push_back(change);
  }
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
