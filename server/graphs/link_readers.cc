#include "server/graphs/link_readers.h"

#include "server/graphs/stored_links.h"
#include "util/status.h"

namespace himag {
namespace {

// In place of the number of a clustering, as the owner of the graph's links.
constexpr uint64_t kSharedLinks = 0;

// Empty if `owner` is a clustering that has been deleted.
const storage::LinkState& LinkStateOf(const GraphState& state, uint64_t owner) {
  if (owner == kSharedLinks) return state.links;
  const ClusteringState* clustering = state.ClusteringNumbered(owner);
  return clustering != nullptr ? clustering->OwnLinks()
                               : storage::LinkState::default_instance();
}

// Whether the store's table of link edges is emptied between the two states.
bool ReplacesEdges(const storage::LinkState& before,
                   const storage::LinkState& after) {
  return after.epoch() != before.epoch() ||
         after.stored_edges() < before.stored_edges();
}

}  // namespace

absl::StatusOr<PinnedLinks> LinkReaders::Pin(const storage::GraphStore& store,
                                             PinnedGraph graph,
                                             std::string_view clustering_id) {
  PinnedLinks links;
  links.graph = std::move(graph);
  const GraphState& state = *links.graph.state;
  links.kind = &LinkKindOf(state.record);
  uint64_t owner = kSharedLinks;
  if (!clustering_id.empty()) {
    ASSIGN_OR_RETURN(const ClusteringState* clustering,
                     state.FindClustering(clustering_id));
    links.kind = &LinkKindOf(
        state.record, clustering->snapshots.empty()
                          ? SettingsToRun(state.record, clustering->record)
                          : clustering->snapshots.back().settings());
    if (links.kind->belongs_to_clustering())
      owner = clustering->record.number();
  }
  const storage::LinkState& progress = LinkStateOf(state, owner);
  if (progress.epoch() > 0) {
    ASSIGN_OR_RETURN(links.similarity,
                     store.GetSimilarity(progress.similarity_version()));
  }
  const storage::LinkTables tables = owner == kSharedLinks
                                         ? storage::LinkTables(store)
                                         : storage::LinkTables(store, owner);
  std::shared_ptr<LinkEdges> edges = edges_[owner].lock();
  if (edges == nullptr) edges = std::make_shared<LinkEdges>(tables);
  edges_[owner] = edges;
  auto stored = std::make_unique<StoredLinks>(tables, progress);
  RETURN_IF_ERROR(stored->Pin(std::move(edges)));
  links.store = std::move(stored);
  return links;
}

void LinkReaders::Detach(const GraphState& before, const GraphState* after) {
  for (auto next = edges_.begin(); next != edges_.end();) {
    const auto entry = next++;
    const uint64_t owner = entry->first;
    const storage::LinkState& old = LinkStateOf(before, owner);
    const std::shared_ptr<LinkEdges> edges = entry->second.lock();
    if (edges != nullptr) {
      if (after != nullptr && !ReplacesEdges(old, LinkStateOf(*after, owner)))
        continue;
      edges->Detach(old.stored_edges());
    }
    edges_.erase(entry);
  }
}

}  // namespace himag
