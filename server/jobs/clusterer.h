// The middle of a refresh: the links bring the edges up to date, the method
// clusters them, and the selection is applied. This loads their state from the
// last refresh, and adds their new state to the writes of this one.

#ifndef HIMAG_SERVER_JOBS_CLUSTERER_H_
#define HIMAG_SERVER_JOBS_CLUSTERER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "server/graphs/hosted_graph.h"

namespace himag {

struct RefreshInput {
  const storage::GraphStore& store;
  const PinnedGraph& pinned;
  const ClusteringState& clustering;
  bool rebuild;
  RemoteJoin* backfill;              // Null unless workers do the join.
  std::span<const uint32_t> sorted;  // The nodes, in the order of their ids.
  std::span<const uint32_t> ranks;   // Each node's place in that, or kNone.
  const Hierarchy& before;           // That of the previous snapshot, or empty.
};

// What a refresh makes besides its hierarchy.
struct RefreshOutput {
  storage::Transaction writes;
  // It says where the next refresh finds what the links and the method kept.
  storage::SnapshotRecord snapshot;
  storage::WorkRecord work;
  std::vector<Assignment> assignments;
};

// Returns a hierarchy of the graph's nodes, with its cohesion and its
// selection. After an error, `cache` and `output` are of no further use.
absl::StatusOr<Hierarchy> UpdateHierarchy(const RefreshInput& input,
                                          const Context& context,
                                          RefreshCache& cache,
                                          RefreshOutput& output);

}  // namespace himag

#endif  // HIMAG_SERVER_JOBS_CLUSTERER_H_
