// The edges of a graph, for an export.

#ifndef HIMAG_SERVER_QUERIES_LINKED_PAIRS_H_
#define HIMAG_SERVER_QUERIES_LINKED_PAIRS_H_

#include <cstdint>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/base/reservation.h"
#include "server/graphs/hosted_graph.h"

namespace himag {

// The given edges of the newest version, or the pairs of posts that the last
// refresh linked. Its memory grows with the nodes, not with the edges. Later
// changes to the graph do not show. Not thread-safe.
class LinkedPairs {
 public:
  // The links that a clustering last ran on or, if the id is empty, those of
  // the graph. `graph` must outlive the result.
  static absl::StatusOr<LinkedPairs> Open(HostedGraph& graph,
                                          std::string_view clustering_id);

  uint64_t graph_version() const;
  bool weighted() const;
  const Dictionary& ids() const { return links_.graph.data->nodes.ids(); }

  // Visits each pair of nodes on this thread, until `visit` fails.
  absl::Status ForEach(const Context& context, LinkKind::PairVisitor visit);

 private:
  const storage::GraphRecord& record() const {
    return links_.graph.state->record;
  }

  Reservation memory_;
  Reservation memory_to_start_;  // Needed until the first pair.
  PinnedLinks links_;
  storage::VectorsRecord vectors_;  // Those that the links were made from.
  const storage::GraphStore* store_ = nullptr;
};

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_LINKED_PAIRS_H_
