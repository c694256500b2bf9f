// The middle of a refresh: from a version of a graph to its hierarchy.

#ifndef HIMAG_SERVER_JOBS_CLUSTERER_H_
#define HIMAG_SERVER_JOBS_CLUSTERER_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/himag/himag.h"
#include "server/graphs/hosted_graph.h"
#include "server/jobs/links.h"
#include "storage/result_store.h"

namespace himag {

class Backfill;

struct RefreshInput {
  const storage::GraphStore& store;
  const PinnedGraph& pinned;
  const ClusteringState& clustering;
  bool rebuild;
  Backfill* backfill;                // Null unless workers do the join.
  std::span<const uint32_t> sorted;  // The nodes, in the order of their ids.
  std::span<const uint32_t> ranks;   // Each node's place in that, or kNone.
  const Hierarchy& before;           // That of the previous snapshot, or empty.
};

// Good for one call of Run(). All that it is given must outlive it.
class Clusterer {
 public:
  // What the next refresh will need goes to `workspace` and `transaction`, and
  // how it can be found to `snapshot`.
  Clusterer(const RefreshInput& input, const Context& context,
            Workspace& workspace, storage::Transaction& transaction,
            storage::SnapshotRecord& snapshot);

  // Its nodes are those of the graph. Cohesion is not set.
  absl::StatusOr<Hierarchy> Run();

  // After Run().
  void SetCohesion(Hierarchy& hierarchy) const;
  const storage::WorkRecord& work() const { return work_; }

 private:
  absl::Status UpdateLinks(const Method& method);
  absl::StatusOr<Hierarchy> RunHimagOnPosts();
  absl::StatusOr<Hierarchy> RunHimagOnGivenEdges();
  absl::StatusOr<Hierarchy> RunOnPlainGraph(const Method& method);

  // Both keep the new essential edges. The first starts from the whole graph.
  absl::StatusOr<Hierarchy> RunHimagFrom(const HimagInput& input);
  // The second starts from `edges`, which are all those of the `touched`
  // vertices or stand in for them, and the old essential edges between the
  // others.
  absl::StatusOr<Hierarchy> ResumeHimag(HimagInput input,
                                        std::span<const uint8_t> touched,
                                        EdgeList edges);
  // Whether the rows of the previous snapshot can serve for untouched parts.
  bool CanRest() const;
  absl::StatusOr<HimagOutput> CallHimag(const HimagInput& input);
  bool HasEssentialEdges() const;
  void ForgetEssentialEdges();

  void FindGivenEdges();
  uint64_t EdgeCount() const;
  absl::StatusOr<EdgeList> PlainEdges();

  const RefreshInput input_;
  const Context& context_;
  Workspace& workspace_;
  storage::Transaction& transaction_;
  storage::SnapshotRecord& snapshot_;
  const NodeLog& nodes_;
  const storage::GraphRecord& graph_;
  const storage::Recipe& recipe_;
  const storage::SnapshotRecord* const previous_;  // Null if there is none.
  const storage::ResultStore results_;

  std::optional<Links> links_;         // In a graph of posts.
  std::span<const Edge> given_edges_;  // In other graphs.
  EdgeList given_buffer_;
  storage::WorkRecord work_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_JOBS_CLUSTERER_H_
