#include "server/jobs/clusterer.h"

#include <algorithm>

#include "server/graphs/stored_links.h"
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

absl::StatusOr<std::unique_ptr<Links>> UpdateLinks(const RefreshInput& input,
                                                   const Method& method,
                                                   LinkStore& store,
                                                   const Context& context) {
  const storage::GraphRecord& graph = input.pinned.state->record;
  const LinkKind& kind = LinkKindOf(graph);
  if (input.backfill != nullptr &&
      !(kind.finds_edges() && method.essential_edges_suffice())) {
    return FailedPrecondition(
        "a backfill needs a graph of posts and the method himag");
  }
  const SnapshotRecord& previous = PreviousSnapshot(input);
  LinkInput links = input.pinned.ToLink(*input.pinned.state->similarity);
  links.similarity_version = graph.similarity_version();
  links.graph_version = graph.version();
  links.previous = {ProgressOf(previous.links()), previous.logs().added_edges(),
                    previous.logs().retired_edges()};
  links.drop_edges = graph.essential_edges_only() || input.backfill != nullptr;
  links.essential_edges_suffice = method.essential_edges_suffice();
  links.remote_join = input.backfill;
  auto updated = kind.Update(links, store, context);
  if (updated.ok()) return updated;
  if (!links.drop_edges || links.essential_edges_suffice) {
    return SuggestEssentialEdges(updated.status(), graph, method);
  }
  return Annotate(updated.status(),
                  fmt::format("method {} needs all edges, not only the "
                              "essential ones that the graph keeps",
                              method.name()));
}

// What the method kept, as far as it still holds. Takes its edges out of
// `cache`.
absl::StatusOr<MethodState> LoadMethodState(const RefreshInput& input,
                                            const Links& links,
                                            RefreshCache& cache) {
  const storage::ClusteringRecord& clustering = input.clustering.record;
  const storage::ResultStore results(input.store, clustering.number());
  auto cached = cache.method_edges.extract(clustering.number());
  MethodState state;
  if (input.rebuild || input.clustering.snapshots.empty()) return state;
  const storage::ClusteringSettings& settings = clustering.settings();

  const SnapshotRecord& previous = PreviousSnapshot(input);
  if (previous.has_essential_edges() && links.HaveOnlyGrown() &&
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
  if (source.has_model() &&
      source.similarity_version() == graph.record.similarity_version() &&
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

}  // namespace

absl::StatusOr<Hierarchy> UpdateHierarchy(const RefreshInput& input,
                                          const Context& context,
                                          RefreshCache& cache,
                                          RefreshOutput& output) {
  const storage::ClusteringSettings& settings =
      input.clustering.record.settings();
  ASSIGN_OR_RETURN(const Method* method, FindMethod(settings.method()));

  StoredLinks link_store(input.store, input.pinned.state->links,
                         &output.writes);
  link_store.cache = std::move(cache.links);
  ASSIGN_OR_RETURN(const std::unique_ptr<Links> links,
                   UpdateLinks(input, *method, link_store, context));

  const GraphData& data = *input.pinned.data;
  const storage::LogSizes& seen = PreviousSnapshot(input).logs();
  const MethodChange change = {
      .links = *links,
      .sorted = input.sorted,
      .ranks = input.ranks,
      .before = input.before,
      .old_nodes_changed = HaveOldNodesChanged(data.nodes, seen),
      .max_size = SelectionOf(settings).max_size};
  ASSIGN_OR_RETURN(MethodState state, LoadMethodState(input, *links, cache));
  ASSIGN_OR_RETURN(
      MethodUpdate update,
      method->Update(change, ParametersOf(settings), state, context));
  SaveMethodState(input, update, std::move(state), context.threads, cache,
                  output);

  RETURN_IF_ERROR(context.Progress("tracing clusters", 0));
  // The rows get nodes in place of ranks.
  for (uint32_t& rank : update.hierarchy.nodes) rank = input.sorted[rank];
  const GraphState& graph = *input.pinned.state;
  LinkKindOf(graph.record)
      .SetCohesion(input.pinned.ToLink(*graph.similarity),
                   link_store.cache.get(), context.threads, update.hierarchy);

  cache.links = std::move(link_store.cache);
  // Only links that find edges have an epoch.
  if (link_store.progress.epoch > 0)
    *output.snapshot.mutable_links() = link_store.state();
  output.snapshot.set_edge_count(links->pair_count());
  const std::vector<bool> touched = TouchedNodes(data, seen);
  output.work.set_touched_nodes(
      std::count(touched.begin(), touched.end(), true));
  output.work.set_touched_edges(update.touched_edges);
  output.work.set_incremental(update.incremental);
  return std::move(update.hierarchy);
}

}  // namespace himag
