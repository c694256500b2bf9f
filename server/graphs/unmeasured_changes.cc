#include "server/graphs/unmeasured_changes.h"

#include "engine/clusters/novelty.h"
#include "server/base/reservation.h"
#include "server/graphs/footprint.h"
#include "storage/result_store.h"
#include "util/status.h"

namespace himag {

absl::Status CompleteChanges(const storage::GraphStore& store,
                             const ClusteringState& clustering,
                             const storage::SnapshotRecord& snapshot,
                             const NodeLog& nodes, Lineage& lineage) {
  if (lineage.old_revisions.has_value()) return absl::OkStatus();
  const storage::ResultStore results(store, clustering.record.number());
  Lineage old_lineage;
  uint32_t old_revisions = 0;
  if (snapshot.number() > 1) {
    const auto before = clustering.FindSnapshot(snapshot.number() - 1);
    absl::StatusOr<Lineage> stored =
        before.ok() ? results.GetLineage(**before) : before.status();
    if (absl::IsNotFound(stored.status())) {
      EstimateChanges(lineage);
      return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(old_lineage, std::move(stored));
    old_revisions = (*before)->logs().revisions();
  }
  Reservation memory;
  RETURN_IF_ERROR(
      memory.GrowTaskTo("counting new posts", HierarchyBytes(snapshot)));
  ASSIGN_OR_RETURN(const Hierarchy hierarchy, results.GetHierarchy(snapshot));
  MeasureChanges(old_lineage, old_revisions, nodes, hierarchy, lineage);
  return absl::OkStatus();
}

absl::Status StoreCompleteChanges(const ClusteringState& clustering,
                                  const storage::SnapshotRecord& snapshot,
                                  GraphTransaction& transaction) {
  if (snapshot.has_retention()) return absl::OkStatus();  // It is of format 2.
  const storage::ResultStore results(transaction.store(),
                                     clustering.record.number());
  ASSIGN_OR_RETURN(const GraphData* data, transaction.OldData());
  absl::StatusOr<Lineage> lineage = results.GetLineage(snapshot);
  const absl::Status status =
      lineage.ok() ? CompleteChanges(transaction.store(), clustering, snapshot,
                                     data->nodes, *lineage)
                   : lineage.status();
  // Damage must not keep a snapshot from being deleted.
  if (absl::IsDataLoss(status)) return absl::OkStatus();
  RETURN_IF_ERROR(status);
  results.PutLineage(snapshot.number(), *lineage, transaction.writes);
  return absl::OkStatus();
}

}  // namespace himag
