#include "server/jobs/clusterer.h"

#include <algorithm>

#include "server/base/reservation.h"
#include "server/graphs/stored_captions.h"
#include "server/graphs/stored_links.h"
#include "server/graphs/stored_vectors.h"
#include "server/jobs/estimate.h"
#include "storage/result_store.h"
#include "util/status.h"

namespace himag {
namespace {

using storage::SnapshotRecord;

// The clustering's newest snapshot or, if it has none, an empty record.
const SnapshotRecord& PreviousSnapshot(const RefreshInput& input) {
  const std::vector<SnapshotRecord>& snapshots = input.clustering.snapshots;
  return snapshots.empty() ? SnapshotRecord::default_instance()
                           : snapshots.back();
}

// By node, whether it has a new revision or a new given edge since `seen`.
std::vector<bool> TouchedNodes(const GraphData& data,
                               const storage::LogSizes& seen) {
  std::vector<bool> touched(data.nodes.node_limit());
  for (uint32_t i = seen.revisions(); i < data.nodes.revision_count(); ++i)
    touched[data.nodes.revision(i).node] = true;
  for (const Edge& edge : data.edges.added.span().subspan(seen.added_edges()))
    touched[edge.a] = touched[edge.b] = true;
  return touched;
}

// Whether a node that `seen` knew has had a revision since.
bool HaveOldNodesChanged(const NodeLog& nodes, const storage::LogSizes& seen) {
  for (uint32_t i = seen.revisions(); i < nodes.revision_count(); ++i) {
    if (nodes.revision(i).node < seen.node_limit()) return true;
  }
  return false;
}

uint32_t CountUntagged(const NodeLog& nodes) {
  uint32_t untagged = 0;
  nodes.ForEach([&](uint32_t node) {
    if (nodes.TagsOf(node).empty()) ++untagged;
  });
  return untagged;
}

// Whether `snapshot` was made from the links that the clustering now takes.
bool HasSameLinks(const RefreshInput& input, const SnapshotRecord& snapshot) {
  const storage::GraphRecord& graph = input.pinned.state->record;
  return &LinkKindOf(graph, snapshot.settings()) ==
         &LinkKindOf(graph, input.clustering.record);
}

// Of the graph's similarity, only the ignored tags bear on links that belong to
// a clustering, and not on those by vectors. While nothing that bears on them
// changes, the links keep the version that they have.
absl::StatusOr<uint64_t> SimilarityVersionForOwnLinks(
    const RefreshInput& input, const LinkProgress& progress) {
  const GraphState& graph = *input.pinned.state;
  const uint64_t newest = graph.record.similarity_version();
  if (progress.epoch == 0 || progress.similarity_version == newest)
    return newest;
  if (IsLinkedByVectors(PreviousSnapshot(input)))
    return progress.similarity_version;
  ASSIGN_OR_RETURN(const SimilaritySettings old,
                   input.store.GetSimilarity(progress.similarity_version));
  const bool holds = old.ignored_tags == graph.similarity->ignored_tags;
  return holds ? progress.similarity_version : newest;
}

// Opens what links of this `kind` have kept.
// Links that the clustering has given up are dropped.
StoredLinks OpenLinks(const RefreshInput& input, const LinkKind& kind,
                      storage::Transaction& writes) {
  const storage::LinkTables own_tables(input.store,
                                       input.clustering.record.number());
  const SnapshotRecord& previous = PreviousSnapshot(input);
  storage::LinkState own_state = previous.own_links();
  if (previous.has_own_links() && !HasSameLinks(input, previous)) {
    own_tables.DeleteStepsAndEdges(writes);
    own_state.Clear();
  }
  if (kind.belongs_to_clustering()) return {own_tables, own_state, &writes};
  return {storage::LinkTables(input.store), input.pinned.state->links, &writes};
}

// Where the cache of links of this `kind` is kept between refreshes. That of
// links which the clustering has given up is dropped.
std::unique_ptr<LinkCache>& CacheOfLinks(const RefreshInput& input,
                                         const LinkKind& kind,
                                         RefreshCache& cache) {
  const uint64_t clustering = input.clustering.record.number();
  if (!HasSameLinks(input, PreviousSnapshot(input)))
    cache.own_links.erase(clustering);
  return kind.belongs_to_clustering() ? cache.own_links[clustering]
                                      : cache.links;
}

absl::StatusOr<LinkInput> MakeLinkInput(const RefreshInput& input,
                                        const LinkKind& kind,
                                        const Method& method,
                                        const LinkProgress& progress,
                                        Captions& captions, Vectors& vectors) {
  const GraphState& state = *input.pinned.state;
  const storage::GraphRecord& graph = state.record;
  const SnapshotRecord& previous = PreviousSnapshot(input);
  LinkInput links = input.pinned.ToLink(*state.similarity, captions, vectors);
  links.graph_version = graph.version();
  links.essential_edges_suffice = method.essential_edges_suffice();
  if (kind.belongs_to_clustering()) {
    ASSIGN_OR_RETURN(links.similarity_version,
                     SimilarityVersionForOwnLinks(input, progress));
    links.previous.progress = progress;
    links.rebuild = input.rebuild || state.IsUndone(previous.graph_version());
    return links;
  }
  links.similarity_version = graph.similarity_version();
  links.previous = {ProgressOf(previous.links()), previous.logs().added_edges(),
                    previous.logs().retired_edges()};
  links.drop_edges = graph.essential_edges_only() || input.backfill != nullptr;
  links.remote_join = input.backfill;
  return links;
}

absl::Status CheckBackfill(const LinkKind& kind, const Method& method) {
  if (!kind.finds_edges() || !method.essential_edges_suffice()) {
    return FailedPrecondition(
        "a backfill needs a graph of posts and the method himag");
  }
  if (!kind.belongs_to_clustering()) return absl::OkStatus();
  return FailedPrecondition(
      "a backfill finds links by tags, but the clustering has links by {}; "
      "refresh it instead",
      kind.name());
}

absl::StatusOr<std::unique_ptr<Links>> UpdateLinks(
    const storage::GraphRecord& graph, const LinkKind& kind,
    const Method& method, const LinkInput& links, LinkStore& store,
    const Context& context) {
  auto updated = kind.Update(links, store, context);
  if (updated.ok() || kind.belongs_to_clustering()) return updated;
  if (!links.drop_edges || links.essential_edges_suffice) {
    return SuggestEssentialEdges(updated.status(), graph, method);
  }
  return Annotate(updated.status(),
                  fmt::format("method {} needs all edges, not only the "
                              "essential ones that the graph keeps",
                              method.name()));
}

// What the method kept, as far as it still holds. Takes its edges out of
// `cache`. `similarity_version` is that of the links.
absl::StatusOr<MethodState> LoadMethodState(const RefreshInput& input,
                                            const Links& links,
                                            uint64_t similarity_version,
                                            RefreshCache& cache) {
  const storage::ClusteringRecord& clustering = input.clustering.record;
  const storage::ResultStore results(input.store, clustering.number());
  auto cached = cache.method_edges.extract(clustering.number());
  MethodState state;
  if (input.rebuild || input.clustering.snapshots.empty()) return state;
  const storage::ClusteringSettings& settings = clustering.settings();

  const SnapshotRecord& previous = PreviousSnapshot(input);
  if (previous.has_essential_edges() && links.HaveOnlyGrown() &&
      HasSameLinks(input, previous) &&
      previous.settings().method() == settings.method()) {
    state.edge_parameters = ParametersOf(previous.settings());
    if (cached) {
      state.edges = std::move(cached.mapped());
    } else {
      ASSIGN_OR_RETURN(state.edges,
                       results.LoadEssentialEdges(previous.essential_edges(),
                                                  links.shape().twins.size()));
    }
  }
  // After a rollback, this is an earlier snapshot than the previous one.
  const GraphState& graph = *input.pinned.state;
  const SnapshotRecord& source = *graph.SnapshotToContinue(input.clustering);
  const uint64_t source_similarity =
      source.has_own_links() ? source.own_links().similarity_version()
                             : source.similarity_version();
  if (source.has_model() && HasSameLinks(input, source) &&
      source_similarity == similarity_version &&
      source.settings().method() == settings.method() &&
      ParametersOf(source.settings()) == ParametersOf(settings)) {
    ASSIGN_OR_RETURN(state.model,
                     results.GetModel(source.number(), &source == &previous));
  }
  return state;
}

void SaveMethodState(const RefreshInput& input, const MethodUpdate& update,
                     MethodState state, int threads, RefreshCache& cache,
                     RefreshOutput& output) {
  const uint64_t clustering = input.clustering.record.number();
  const storage::ResultStore results(input.store, clustering);
  output.snapshot.set_has_model(!state.model.empty());
  results.PutModel(output.snapshot.number(), state.model, output.writes);

  // The store gets only the new edges, so it also holds some that the method
  // has dropped. It is rewritten when those are half of it.
  const SnapshotRecord& previous = PreviousSnapshot(input);
  const uint64_t stored_count = previous.essential_edges();
  const bool appends =
      state.edges && update.incremental &&
      stored_count + update.new_edges.size() <= 2 * state.edges->size();
  if (!appends && previous.has_essential_edges())
    results.DeleteEssentialEdges(output.writes);
  if (!state.edges) return;
  output.snapshot.set_essential_edges(results.AppendEssentialEdges(
      appends ? stored_count : 0, appends ? update.new_edges : *state.edges,
      threads, output.writes));
  cache.method_edges[clustering] = *std::move(state.edges);
}

// `links` are those that `kind` has made of `input`, in `store`.
absl::StatusOr<std::vector<Assignment>> AssignByLinks(
    const Hierarchy& hierarchy, const LinkKind& kind, const Links& links,
    const LinkInput& input, LinkStore& store, const Context& context) {
  std::vector<uint32_t> vertex_of(input.nodes.node_limit(), kNone);
  input.nodes.ForEach(
      [&](uint32_t node) { vertex_of[node] = links.VertexOf(node); });
  ASSIGN_OR_RETURN(const EdgeFinder find_edges,
                   kind.MakeEdgeFinder(input, store, context));
  return AssignBackground(hierarchy, vertex_of, find_edges, context);
}

}  // namespace

absl::StatusOr<Hierarchy> UpdateHierarchy(const RefreshInput& input,
                                          const Context& context,
                                          RefreshCache& cache,
                                          RefreshOutput& output) {
  const storage::ClusteringSettings& settings =
      input.clustering.record.settings();
  ASSIGN_OR_RETURN(const Method* method, FindMethod(settings.method()));
  const storage::GraphRecord& graph = input.pinned.state->record;
  RETURN_IF_ERROR(CheckLinks(graph, input.clustering.record));
  const LinkKind& kind = LinkKindOf(graph, input.clustering.record);
  if (input.backfill != nullptr) RETURN_IF_ERROR(CheckBackfill(kind, *method));

  const GraphData& data = *input.pinned.data;
  StoredCaptions captions(input.store, data.nodes);
  StoredVectors vectors(input.store, data.nodes, graph.vectors());
  StoredLinks link_store = OpenLinks(input, kind, output.writes);
  std::unique_ptr<LinkCache>& link_cache = CacheOfLinks(input, kind, cache);
  link_store.cache = std::move(link_cache);
  ASSIGN_OR_RETURN(const LinkInput link_input,
                   MakeLinkInput(input, kind, *method, link_store.progress,
                                 captions, vectors));
  ASSIGN_OR_RETURN(
      const std::unique_ptr<Links> links,
      UpdateLinks(graph, kind, *method, link_input, link_store, context));
  // The method claims only its own memory, while this cache stays beside it.
  Reservation cache_memory;
  if (kind.belongs_to_clustering()) {
    RETURN_IF_ERROR(
        cache_memory.Add("the clustering's links", link_store.cache->bytes()));
  }

  const storage::LogSizes& seen = PreviousSnapshot(input).logs();
  const Selection selection = SelectionOf(settings);
  const MethodChange change = {
      .links = *links,
      .sorted = input.sorted,
      .ranks = input.ranks,
      .before = input.before,
      .old_nodes_changed = HaveOldNodesChanged(data.nodes, seen),
      .max_size = selection.max_size,
      .nodes = &data.nodes};
  ASSIGN_OR_RETURN(
      MethodState state,
      LoadMethodState(input, *links, link_input.similarity_version, cache));
  ASSIGN_OR_RETURN(
      MethodUpdate update,
      method->Update(change, ParametersOf(settings), state, context));
  SaveMethodState(input, update, std::move(state), context.threads, cache,
                  output);

  RETURN_IF_ERROR(context.Progress("tracing clusters", 0));
  // The rows get nodes in place of ranks.
  for (uint32_t& rank : update.hierarchy.nodes) rank = input.sorted[rank];
  kind.SetCohesion(link_input, link_store.cache.get(), context.threads,
                   update.hierarchy);
  Select(selection, data.nodes.size(), update.hierarchy);
  if (selection.assign_background) {
    ASSIGN_OR_RETURN(output.assignments,
                     AssignByLinks(update.hierarchy, kind, *links, link_input,
                                   link_store, context));
    output.snapshot.set_assigned_node_count(output.assignments.size());
  }

  link_cache = std::move(link_store.cache);
  if (kind.belongs_to_clustering()) {
    *output.snapshot.mutable_own_links() = link_store.state();
  } else if (link_store.progress.epoch > 0) {
    // Only links that find edges have an epoch.
    *output.snapshot.mutable_links() = link_store.state();
    output.snapshot.set_untagged_node_count(CountUntagged(data.nodes));
  }
  output.snapshot.set_edge_count(links->pair_count());
  const std::vector<bool> touched = TouchedNodes(data, seen);
  output.work.set_touched_nodes(
      std::count(touched.begin(), touched.end(), true));
  output.work.set_touched_edges(update.touched_edges);
  output.work.set_incremental(update.incremental);
  return std::move(update.hierarchy);
}

}  // namespace himag
