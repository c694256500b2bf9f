#include "server/graphs/study.h"

#include "engine/clusters/cohesion.h"
#include "engine/clusters/tag_weights.h"
#include "engine/similarity/plain_graph.h"
#include "server/graphs/footprint.h"
#include "util/status.h"

namespace himag {
namespace {

using storage::GraphRecord;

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

absl::StatusOr<Study> Study::OfNewest(HostedGraph& graph) {
  ASSIGN_OR_RETURN(Reservation memory,
                   ReserveForNodes(graph.state()->record.node_count()));
  ASSIGN_OR_RETURN(const PinnedGraph pinned, graph.Pin());
  SimilaritySettings settings = *pinned.state->similarity;
  // The weights that a refresh would fix now.
  if (settings.tag_weights_pending) {
    ComputeTagWeights(pinned.data->nodes, settings);
  }
  return Study(pinned, pinned.data->nodes, pinned.state->record.logs(),
               std::move(settings), std::move(memory));
}

absl::StatusOr<Study> Study::OfSnapshot(HostedGraph& graph,
                                        const SnapshotView& view) {
  ASSIGN_OR_RETURN(Reservation memory, ReserveForNodes(view.nodes().size()));
  ASSIGN_OR_RETURN(PinnedGraph pinned, graph.Pin());
  ASSIGN_OR_RETURN(
      SimilaritySettings settings,
      graph.store().GetSimilarity(view.record().similarity_version()));
  return Study(std::move(pinned), view.nodes(), view.record().logs(),
               std::move(settings), std::move(memory));
}

Study::Study(PinnedGraph pinned, NodeLog nodes, storage::LogSizes logs,
             SimilaritySettings settings, Reservation memory)
    : memory_(std::move(memory)),
      pinned_(std::move(pinned)),
      nodes_(std::move(nodes)),
      logs_(std::move(logs)),
      similarity_(std::move(settings), nodes_.tags()),
      sorted_(IdOrder().Sort(nodes_)),
      ranks_(nodes_.node_limit(), kNone) {
  for (uint32_t rank = 0; rank < sorted_.size(); ++rank) {
    ranks_[sorted_[rank]] = rank;
  }
}

bool Study::has_links() const {
  return pinned_.state->record.kind() == GraphRecord::POSTS;
}

bool Study::weighted() const {
  const GraphRecord& record = pinned_.state->record;
  return record.kind() != GraphRecord::EDGES || record.weighted();
}

absl::StatusOr<std::span<const Edge>> Study::Edges(const Context& context) {
  if (!edges_) {
    ASSIGN_OR_RETURN(const EdgeList edges,
                     has_links() ? Link(context) : GivenEdges(context));
    edges_ = SortByRank(edges, ranks_);
  }
  return std::span<const Edge>(*edges_);
}

absl::StatusOr<EdgeList> Study::Link(const Context& context) const {
  Reservation memory;
  RETURN_IF_ERROR(
      memory.Add("linking posts", LinkerBytes(BytesOf(*pinned_.data))));
  Linker linker(similarity_.settings(), nodes_);
  const auto none_stored = [](EdgeList&) { return absl::OkStatus(); };
  ASSIGN_OR_RETURN(const LinkStep step,
                   linker.Advance(nodes_, none_stored, context));
  RETURN_IF_ERROR(CheckRoom(linker.histogram().Total(), context));
  return GroupMembers(linker.groups(), nodes_.node_limit()).Expand(step.edges);
}

absl::StatusOr<EdgeList> Study::GivenEdges(const Context& context) const {
  RETURN_IF_ERROR(
      CheckRoom(logs_.added_edges() - logs_.retired_edges(), context));
  const EdgeLog& log = pinned_.data->edges;
  std::vector<bool> retired(logs_.added_edges());
  for (const uint64_t index : log.retired.span().first(logs_.retired_edges())) {
    retired[index] = true;
  }
  EdgeList edges;
  for (size_t index = 0; index < retired.size(); ++index) {
    const Edge& edge = log.added[index];
    // A purge takes nodes out of old snapshots too.
    if (retired[index] || !nodes_.Has(edge.a) || !nodes_.Has(edge.b)) continue;
    edges.push_back(edge);
  }
  if (pinned_.state->record.kind() == GraphRecord::TAGGED_EDGES) {
    WeighByTags(nodes_, similarity_, edges);
  }
  return edges;
}

absl::Status Study::SetCohesion(const Context& context, Hierarchy& hierarchy) {
  if (!has_links()) {
    ASSIGN_OR_RETURN(const std::span<const Edge> edges, Edges(context));
    SetCohesionFromEdges(edges, size(), hierarchy);
    return absl::OkStatus();
  }
  for (uint32_t& vertex : hierarchy.nodes) vertex = sorted_[vertex];
  SetCohesionFromTags(nodes_, similarity_, context.threads, hierarchy);
  for (uint32_t& node : hierarchy.nodes) node = ranks_[node];
  return absl::OkStatus();
}

}  // namespace himag
