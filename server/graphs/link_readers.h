// Lets calls go on reading the stored links of a graph while refreshes replace
// them.

#ifndef HIMAG_SERVER_GRAPHS_LINK_READERS_H_
#define HIMAG_SERVER_GRAPHS_LINK_READERS_H_

#include <cstdint>
#include <map>
#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/link_store.h"
#include "server/graphs/state.h"
#include "storage/graph_store.h"

namespace himag {

class LinkEdges;

// The links as of the last refresh, readable for as long as this is held.
struct PinnedLinks {
  PinnedGraph graph;
  const LinkKind* kind = nullptr;
  SimilaritySettings similarity;  // What the links were made with.
  std::unique_ptr<const LinkStore> store;
};

// No transaction of the graph may be written while a function of this class
// runs. Not thread-safe.
class LinkReaders {
 public:
  // The links that a clustering last ran on or, if the id is empty, the
  // graph's. `graph` is the version that `store` holds.
  absl::StatusOr<PinnedLinks> Pin(const storage::GraphStore& store,
                                  PinnedGraph graph,
                                  std::string_view clustering_id);

  // Lets the readers go on if the store drops their edges on its way to the
  // state `after`, which is null if the graph is deleted.
  void Detach(const GraphState& before, const GraphState* after);

 private:
  // Shared by all who are reading the edges. By the number of the clustering
  // that the links belong to, or 0 for those of the graph.
  std::map<uint64_t, std::weak_ptr<LinkEdges>> edges_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_LINK_READERS_H_
