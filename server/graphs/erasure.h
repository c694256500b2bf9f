// Erasing what has been removed or replaced: in time, as snapshots are pruned,
// or at once by a purge.

#ifndef HIMAG_SERVER_GRAPHS_ERASURE_H_
#define HIMAG_SERVER_GRAPHS_ERASURE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/graphs/hosted_graph.h"

namespace himag {

// Adds to `transaction` the deletion of the snapshots of a clustering that
// `doomed` picks, and the erasure of the posts that no snapshot shows any more.
absl::Status PruneSnapshots(
    ClusteringState& clustering,
    absl::FunctionRef<bool(const storage::SnapshotRecord&)> doomed,
    GraphTransaction& transaction);

struct PurgeResult {
  uint64_t erased = 0;  // Revisions.
  // Tags that only erased posts had, but that the user has put in the graph's
  // settings. Dropping them would change how later posts are linked.
  std::vector<std::string> tags_left_in_settings;
};

// Adds to `transaction` the erasure of every removed or replaced post, and of
// all that was derived from their text. It is for HostedGraph::Purge().
absl::StatusOr<PurgeResult> EraseAllSuperseded(GraphTransaction& transaction);

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_ERASURE_H_
