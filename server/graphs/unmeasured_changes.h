// Release 1.0.0 stored changes without their counts of new nodes. These
// functions work them out from the snapshot before.

#ifndef HIMAG_SERVER_GRAPHS_UNMEASURED_CHANGES_H_
#define HIMAG_SERVER_GRAPHS_UNMEASURED_CHANGES_H_

#include "absl/status/status.h"
#include "engine/clusters/lineage.h"
#include "server/graphs/graph_transaction.h"
#include "server/graphs/state.h"

namespace himag {

// Completes the `lineage` of `snapshot`, unless it is complete. `nodes` is no
// older than the snapshot. NOT_FOUND if the snapshot has been pruned.
absl::Status CompleteChanges(const storage::GraphStore& store,
                             const ClusteringState& clustering,
                             const storage::SnapshotRecord& snapshot,
                             const NodeLog& nodes, Lineage& lineage);

// Stores the complete lineage of `snapshot` if the store lacks it. It is for a
// `transaction` that prunes the snapshot before.
absl::Status StoreCompleteChanges(const ClusteringState& clustering,
                                  const storage::SnapshotRecord& snapshot,
                                  GraphTransaction& transaction);

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_UNMEASURED_CHANGES_H_
