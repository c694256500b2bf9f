// One version of a graph, laid out for scoring and learning.

#ifndef HIMAG_SERVER_QUERIES_SCORING_GRAPH_H_
#define HIMAG_SERVER_QUERIES_SCORING_GRAPH_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/hierarchy.h"
#include "server/base/reservation.h"
#include "server/graphs/hosted_graph.h"

namespace himag {

// Its vertices are the nodes in the order of their ids, as in MethodInput. It
// takes nothing from the work of refreshes, and so never waits for one. Not
// thread-safe.
class ScoringGraph {
 public:
  // With the links that `clustering` runs on. `graph`
  // must outlive the result.
  static absl::StatusOr<ScoringGraph> OfNewest(
      HostedGraph& graph, const storage::ClusteringRecord& clustering = {});
  static absl::StatusOr<ScoringGraph> OfSnapshot(HostedGraph& graph,
                                                 const SnapshotView& view);

  const NodeLog& nodes() const { return nodes_; }
  uint32_t size() const { return nodes_.size(); }
  std::span<const uint32_t> sorted() const { return sorted_; }  // By vertex.
  std::span<const uint32_t> ranks() const { return ranks_; }    // By node.
  bool weighted() const;

  // Finds the edges, once. In a graph of posts, that joins them anew.
  // RESOURCE_EXHAUSTED unless the budget leaves room to work on them.
  absl::StatusOr<std::span<const Edge>> Edges(const Context& context);

  // As a refresh does, for a hierarchy of vertices.
  absl::Status SetCohesion(const Context& context, Hierarchy& hierarchy);

 private:
  ScoringGraph(const storage::GraphStore& store, const LinkKind& kind,
               PinnedGraph pinned, NodeLog nodes, storage::LogSizes logs,
               storage::VectorsRecord vectors, SimilaritySettings settings,
               Reservation memory);

  absl::StatusOr<LinkInput> ToLink(Captions& captions, Vectors& vectors,
                                   const Context& context);

  const storage::GraphStore* store_;
  const LinkKind* kind_;
  Reservation memory_;  // For the nodes. The context claims for the edges.
  PinnedGraph pinned_;  // The newest version, of which this is a prefix.
  NodeLog nodes_;
  storage::LogSizes logs_;
  storage::VectorsRecord vectors_;
  SimilaritySettings similarity_;
  std::vector<uint32_t> sorted_;
  std::vector<uint32_t> ranks_;

  std::optional<EdgeLog> given_edges_;  // Those of this version.
  std::optional<EdgeList> edges_;
  std::unique_ptr<LinkCache> cohesion_cache_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_SCORING_GRAPH_H_
