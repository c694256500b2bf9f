#include "server/queries/scoring_graph.h"

#include "engine/ranks.h"
#include "engine/tags/tag_weights.h"
#include "server/graphs/footprint.h"
#include "server/graphs/stored_captions.h"
#include "server/graphs/stored_vectors.h"
#include "util/status.h"

namespace himag {
namespace {

// The edges, their sorted copy, and what the greediest use makes of them.
constexpr uint64_t kBytesPerEdge = 128;

absl::Status CheckRoom(uint64_t edges, const Context& context) {
  return context.CheckMemory(fmt::format("work on {} edges", edges),
                             edges * kBytesPerEdge);
}

absl::StatusOr<Reservation> ReserveForNodes(uint64_t nodes) {
  Reservation memory;
  RETURN_IF_ERROR(
      memory.Add(fmt::format("work on {} nodes", nodes), NodeWorkBytes(nodes)));
  return memory;
}

}  // namespace

absl::StatusOr<ScoringGraph> ScoringGraph::OfNewest(
    HostedGraph& graph, const storage::ClusteringRecord& clustering) {
  ASSIGN_OR_RETURN(Reservation memory,
                   ReserveForNodes(graph.state()->record.node_count()));
  ASSIGN_OR_RETURN(const PinnedGraph pinned, graph.Pin());
  const LinkKind& kind = LinkKindOf(pinned.state->record, clustering);
  SimilaritySettings similarity = *pinned.state->similarity;
  // The weights that a refresh would fix now.
  if (similarity.tag_weights_pending) {
    ComputeTagWeights(pinned.data->nodes, similarity);
  }
  return ScoringGraph(graph.store(), kind, pinned, pinned.data->nodes,
                      pinned.state->record.logs(),
                      pinned.state->record.vectors(), std::move(similarity),
                      std::move(memory));
}

absl::StatusOr<ScoringGraph> ScoringGraph::OfSnapshot(
    HostedGraph& graph, const SnapshotView& view) {
  ASSIGN_OR_RETURN(Reservation memory, ReserveForNodes(view.nodes().size()));
  ASSIGN_OR_RETURN(PinnedGraph pinned, graph.Pin());
  ASSIGN_OR_RETURN(
      SimilaritySettings settings,
      graph.store().GetSimilarity(view.record().similarity_version()));
  const LinkKind& kind =
      LinkKindOf(pinned.state->record, view.record().settings());
  return ScoringGraph(graph.store(), kind, std::move(pinned), view.nodes(),
                      view.record().logs(), view.record().vectors(),
                      std::move(settings), std::move(memory));
}

ScoringGraph::ScoringGraph(const storage::GraphStore& store,
                           const LinkKind& kind, PinnedGraph pinned,
                           NodeLog nodes, storage::LogSizes logs,
                           storage::VectorsRecord vectors,
                           SimilaritySettings settings, Reservation memory)
    : store_(&store),
      kind_(&kind),
      memory_(std::move(memory)),
      pinned_(std::move(pinned)),
      nodes_(std::move(nodes)),
      logs_(std::move(logs)),
      vectors_(std::move(vectors)),
      similarity_(std::move(settings)),
      sorted_(IdOrder().Sort(nodes_)),
      ranks_(RanksOf(sorted_, nodes_.node_limit())) {}

bool ScoringGraph::weighted() const {
  const storage::GraphRecord& graph = pinned_.state->record;
  return graph.kind() != storage::GraphRecord::EDGES || graph.weighted();
}

absl::StatusOr<LinkInput> ScoringGraph::ToLink(Captions& captions,
                                               Vectors& vectors,
                                               const Context& context) {
  if (!given_edges_) {
    RETURN_IF_ERROR(
        CheckRoom(logs_.added_edges() - logs_.retired_edges(), context));
    const EdgeLog& log = pinned_.data->edges;
    const EdgeLog then = {log.added.Prefix(logs_.added_edges()),
                          log.retired.Prefix(logs_.retired_edges())};
    EdgeLog& edges = given_edges_.emplace();
    then.ForEach([&](const Edge& edge, uint64_t /*index*/) {
      // A purge takes nodes out of old snapshots too.
      if (nodes_.Has(edge.a) && nodes_.Has(edge.b)) edges.added.Append(edge);
    });
  }
  return LinkInput{.nodes = nodes_,
                   .given_edges = *given_edges_,
                   .given_weights = pinned_.state->record.weighted(),
                   .similarity = similarity_,
                   .captions = &captions,
                   .vectors = &vectors};
}

absl::StatusOr<std::span<const Edge>> ScoringGraph::Edges(
    const Context& context) {
  if (edges_) return std::span<const Edge>(*edges_);
  Reservation memory;
  if (kind_->finds_edges()) {
    RETURN_IF_ERROR(memory.Add("linking posts",
                               LinkingBytes(*kind_, BytesOf(*pinned_.data))));
  }
  StoredCaptions captions(*store_, nodes_);
  StoredVectors vectors(*store_, nodes_, vectors_);
  ASSIGN_OR_RETURN(const LinkInput input, ToLink(captions, vectors, context));
  LinkStore nothing_stored;
  ASSIGN_OR_RETURN(const auto links,
                   kind_->Update(input, nothing_stored, context));
  RETURN_IF_ERROR(CheckRoom(links->pair_count(), context));
  EdgeList buffer;
  ASSIGN_OR_RETURN(const auto pairs, links->TakePairs(buffer));
  return std::span<const Edge>(edges_.emplace(SortByRank(pairs, ranks_)));
}

absl::Status ScoringGraph::SetCohesion(const Context& context,
                                       Hierarchy& hierarchy) {
  StoredCaptions captions(*store_, nodes_);
  StoredVectors vectors(*store_, nodes_, vectors_);
  ASSIGN_OR_RETURN(const LinkInput input, ToLink(captions, vectors, context));
  if (cohesion_cache_ == nullptr) {
    ASSIGN_OR_RETURN(cohesion_cache_, kind_->ReadForCohesion(input, context));
    if (cohesion_cache_ != nullptr)
      RETURN_IF_ERROR(
          memory_.Add("measuring cohesion", cohesion_cache_->bytes()));
  }
  for (uint32_t& vertex : hierarchy.nodes) vertex = sorted_[vertex];
  kind_->SetCohesion(input, cohesion_cache_.get(), context.threads, hierarchy);
  for (uint32_t& node : hierarchy.nodes) node = ranks_[node];
  return absl::OkStatus();
}

}  // namespace himag
