// The edges between posts, as a refresh finds, stores and reads them.

#ifndef HIMAG_SERVER_JOBS_LINKS_H_
#define HIMAG_SERVER_JOBS_LINKS_H_

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "engine/similarity/linker.h"
#include "server/graphs/hosted_graph.h"

namespace himag {

// The links of one refresh. Not thread-safe.
class Links {
 public:
  // Links the posts that `pinned` has gained, and adds that to `transaction`.
  // All arguments must outlive the result.
  static absl::StatusOr<Links> Update(const storage::GraphStore& store,
                                      const PinnedGraph& pinned,
                                      Workspace& workspace,
                                      const Context& context,
                                      storage::Transaction& transaction);

  const Linker& linker() const { return *linker_; }
  // What the store will hold once the transaction is written.
  const storage::LinkState& state() const { return state_; }

  // Whether the graph has only grown since `earlier`.
  bool HaveOnlyGrownSince(const storage::LinkState& earlier) const;

  // Only one of these two may be called, once.

  // The whole graph, between groups of twins.
  absl::StatusOr<EdgeList> TakeAllEdges();
  // The edges of the groups that have appeared or grown since `earlier`.
  absl::StatusOr<EdgeList> TakeEdgesGrownSince(
      const storage::LinkState& earlier);

 private:
  Links(const storage::GraphStore& store, const Context& context,
        storage::LinkState stored)
      : store_(&store),
        context_(&context),
        stored_(stored),
        state_(std::move(stored)) {}

  absl::Status ReadStored(EdgeList& edges) const;

  const storage::GraphStore* store_;
  const Context* context_;
  storage::LinkState stored_;
  storage::LinkState state_;
  Linker* linker_ = nullptr;
  std::optional<LinkStep> step_;  // Unless the links were up to date.
  size_t new_edges_ = 0;          // They come first in the step.
};

// The links as of the last refresh, for a reader.
struct StoredLinks {
  PinnedGraph pinned;
  Linker linker;
  EdgeList edges;
};
absl::StatusOr<StoredLinks> LoadLinks(HostedGraph& graph);

}  // namespace himag

#endif  // HIMAG_SERVER_JOBS_LINKS_H_
