#include "server/queries/linked_pairs.h"

#include "server/graphs/footprint.h"
#include "server/graphs/stored_captions.h"
#include "server/graphs/stored_vectors.h"
#include "util/status.h"

namespace himag {

absl::StatusOr<LinkedPairs> LinkedPairs::Open(HostedGraph& graph,
                                              std::string_view clustering_id) {
  constexpr std::string_view kPurpose = "the export of edges";
  // The members of the groups of twins, and the nodes as of the refresh.
  constexpr uint64_t kBytesPerNode = 16;
  const std::shared_ptr<const GraphState> state = graph.state();
  if (clustering_id.empty()) clustering_id = state->ClusteringOfEdges();
  LinkedPairs pairs;
  pairs.store_ = &graph.store();
  const auto clustering = state->FindClustering(clustering_id);
  if (clustering.ok() && (*clustering)->OwnLinks().epoch() > 0) {
    RETURN_IF_ERROR(pairs.memory_.Add(
        kPurpose, OwnLinkBytes(state->record.logs().node_limit(),
                               (*clustering)->OwnLinks().pairs())));
  } else if (LinkKindOf(state->record).finds_edges()) {
    const uint64_t data_bytes = graph.data_bytes();
    RETURN_IF_ERROR(pairs.memory_.Add(
        kPurpose,
        state->record.logs().node_limit() * kBytesPerNode +
            (state->links.edges_dropped() ? LinkerBytes(data_bytes) : 0)));
    RETURN_IF_ERROR(
        pairs.memory_to_start_.GrowTaskTo(kPurpose, GroupBytes(data_bytes)));
  }
  ASSIGN_OR_RETURN(pairs.links_, graph.PinLinks(clustering_id));
  const auto owner = pairs.links_.graph.state->FindClustering(clustering_id);
  if (owner.ok() && !(*owner)->snapshots.empty())
    pairs.vectors_ = (*owner)->snapshots.back().vectors();
  return pairs;
}

uint64_t LinkedPairs::graph_version() const {
  return links_.kind->finds_edges() ? links_.store->progress.graph_version
                                    : record().version();
}

bool LinkedPairs::weighted() const {
  return links_.kind->finds_edges() || record().weighted();
}

absl::Status LinkedPairs::ForEach(const Context& context,
                                  LinkKind::PairVisitor visit) {
  bool started = false;
  StoredCaptions captions(*store_, links_.graph.data->nodes);
  StoredVectors vectors(*store_, links_.graph.data->nodes, vectors_);
  return links_.kind->ForEachPair(
      links_.graph.ToLink(links_.similarity, captions, vectors), *links_.store,
      context, [&](const Edge& pair) {
        if (!std::exchange(started, true)) memory_to_start_ = Reservation();
        return visit(pair);
      });
}

}  // namespace himag
