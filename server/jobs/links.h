// The edges between posts, as a refresh finds, stores and reads them.

#ifndef HIMAG_SERVER_JOBS_LINKS_H_
#define HIMAG_SERVER_JOBS_LINKS_H_

#include <cstdint>
#include <functional>
#include <optional>

#include "absl/status/statusor.h"
#include "engine/himag/reduction.h"
#include "engine/similarity/linker.h"
#include "server/graphs/hosted_graph.h"

namespace himag {

class Backfill;

// The links of one refresh. Not thread-safe.
class Links {
 public:
  // Links the posts that `pinned` has gained, and adds that to `transaction`.
  // All arguments must outlive the result.
  //
  // With `drop_edges` no edges are stored, and the posts are only grouped yet.
  // One of the last three functions must then complete the step.
  static absl::StatusOr<Links> Update(const storage::GraphStore& store,
                                      const PinnedGraph& pinned,
                                      bool drop_edges, Workspace& workspace,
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

  // Joins all groups, so that TakeAllEdges() has them.
  absl::Status JoinAll();
  // These return edges that stand in, at `min_flow`, for those that the two
  // above would. `backfill`, if not null, does the join.
  absl::StatusOr<EdgeList> ReduceAll(double min_flow, Backfill* backfill);
  absl::StatusOr<EdgeList> ReduceGrownSince(const storage::LinkState& earlier,
                                            double min_flow);

 private:
  Links(const storage::GraphStore& store, const Context& context,
        storage::Transaction& transaction, storage::LinkState stored)
      : store_(&store),
        context_(&context),
        transaction_(&transaction),
        stored_(stored),
        state_(std::move(stored)) {}

  // The store keeps the edges of retired groups until all posts are linked
  // anew. These three leave them out.
  absl::Status ForEachLiveStored(
      const std::function<absl::Status(std::span<const Edge>)>& visit) const;
  absl::Status ReadStored(EdgeList& edges) const;  // Appends to `edges`.
  absl::Status CheckEdgeLimit() const;             // With the step's new edges.

  absl::StatusOr<ReducedGraph> Reduce(std::span<const uint32_t> groups,
                                      double min_flow);
  // Makes the step count all pairs, not only the new ones.
  void Recount();
  // Completes a step without edges, and stores it.
  void Finish(Histogram histogram);
  void StoreStep();

  const storage::GraphStore* store_;
  const Context* context_;
  storage::Transaction* transaction_;
  storage::LinkState stored_;
  storage::LinkState state_;
  Linker* linker_ = nullptr;
  std::optional<LinkStep> step_;  // Unless the links were up to date.
  size_t new_edges_ = 0;          // They come first in the step.
};

}  // namespace himag

#endif  // HIMAG_SERVER_JOBS_LINKS_H_
