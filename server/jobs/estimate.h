// What a rebuild would take, and what to do if that is too much.

#ifndef HIMAG_SERVER_JOBS_ESTIMATE_H_
#define HIMAG_SERVER_JOBS_ESTIMATE_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "server/graphs/state.h"
#include "storage/graph_store.h"

namespace himag {

struct RebuildEstimate {
  LinkEstimate links;
  uint64_t memory_bytes = 0;
  absl::Status refusal;  // By the limits of the context.
};

absl::StatusOr<RebuildEstimate> EstimateRebuild(
    const storage::GraphStore& store, const PinnedGraph& pinned,
    const storage::ClusteringRecord& clustering, const Context& context);

// Adds to a refusal for too many edges that HIMAG could do with fewer, if the
// graph and the method allow it.
absl::Status SuggestEssentialEdges(const absl::Status& refusal,
                                   const storage::GraphRecord& graph,
                                   const Method& method);

}  // namespace himag

#endif  // HIMAG_SERVER_JOBS_ESTIMATE_H_
