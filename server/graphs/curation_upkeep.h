// Keeping the curation of a graph in step with its refreshes and purges.

#ifndef HIMAG_SERVER_GRAPHS_CURATION_UPKEEP_H_
#define HIMAG_SERVER_GRAPHS_CURATION_UPKEEP_H_

#include "absl/status/status.h"
#include "server/graphs/graph_transaction.h"
#include "server/graphs/snapshot_view.h"

namespace himag {

// Hands marks on to the clusters of `after` that were merged or split from
// those of `before`. Such a cluster is hidden if most of its old members come
// from hidden ones. Unless it has a name, it takes that of a cluster with which
// it shares at least half of the old members of each.
void InheritCuration(const SnapshotView& before, const SnapshotView& after,
                     GraphTransaction& transaction);

// Drops the authors that have no post in `nodes`, and the clusters that have
// none in the last snapshot that shows them.
absl::Status PurgeCuration(const NodeLog& nodes, GraphTransaction& transaction);

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_CURATION_UPKEEP_H_
