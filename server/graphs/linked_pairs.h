// The edges between posts as of the last refresh, for an export.

#ifndef HIMAG_SERVER_GRAPHS_LINKED_PAIRS_H_
#define HIMAG_SERVER_GRAPHS_LINKED_PAIRS_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "engine/similarity/plain_graph.h"
#include "server/base/reservation.h"
#include "server/graphs/hosted_graph.h"

namespace himag {

// Its memory grows with the posts, not with the edges: those are read from the
// store in blocks or, if the graph has dropped them, joined again. Later
// changes to the graph do not show. Not thread-safe.
class LinkedPairs {
 public:
  static absl::StatusOr<LinkedPairs> Open(HostedGraph& graph);

  uint64_t graph_version() const {
    return pinned_.state->links.graph_version();
  }
  const NodeLog& nodes() const { return nodes_; }

  // Visits each pair of nodes on this thread, until `visit` returns false.
  absl::Status ForEach(Context context,
                       absl::FunctionRef<bool(const Edge&)> visit);

 private:
  LinkedPairs(PinnedGraph pinned, std::shared_ptr<const LinkEdges> stored,
              Linker linker, Reservation memory);

  // Visits the edges between groups of twins.
  absl::Status ForEachStored(const EdgeSink& sink) const;

  Reservation memory_;
  PinnedGraph pinned_;
  NodeLog nodes_;
  GroupMembers members_;

  std::optional<Linker> linker_;  // If the graph has dropped its edges.
  // Otherwise:
  std::shared_ptr<const LinkEdges> stored_;
  uint32_t group_limit_;
  EdgeList loops_;  // Of the groups whose twins are linked to each other.
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_LINKED_PAIRS_H_
