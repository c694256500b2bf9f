// A refresh: from the newest version of a graph to a published snapshot.

#ifndef HIMAG_SERVER_JOBS_REFRESH_H_
#define HIMAG_SERVER_JOBS_REFRESH_H_

#include <cstdint>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "engine/context.h"
#include "server/graphs/hosted_graph.h"

namespace himag {

// Adds the record of a success to the transaction that publishes its
// `snapshot`.
using RefreshFinisher =
    absl::FunctionRef<void(uint64_t snapshot, const storage::WorkRecord& work,
                           GraphTransaction& transaction)>;

// Writes everything in one transaction, so a failure leaves nothing behind
// but tag weights that were due, which are stored first. If
// the clustering is up to date, and no `rebuild` is asked for, it finishes with
// the newest snapshot. A rebuild may have a `backfill` to join for it.
absl::Status Refresh(HostedGraph& graph, std::string_view clustering_id,
                     bool rebuild, RemoteJoin* backfill, const Context& context,
                     RefreshFinisher finish);

}  // namespace himag

#endif  // HIMAG_SERVER_JOBS_REFRESH_H_
