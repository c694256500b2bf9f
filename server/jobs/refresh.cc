#include "server/jobs/refresh.h"

#include "engine/clusters/lineage.h"
#include "engine/clusters/novelty.h"
#include "engine/ranks.h"
#include "server/graphs/curation_upkeep.h"
#include "server/graphs/erasure.h"
#include "server/graphs/weighing.h"
#include "server/jobs/clusterer.h"
#include "storage/result_store.h"
#include "util/status.h"

namespace himag {
namespace {

storage::SnapshotRecord StartRecord(const PinnedGraph& pinned,
                                    const ClusteringState& clustering) {
  const storage::GraphRecord& graph = pinned.state->record;
  storage::SnapshotRecord record;
  record.set_number(clustering.snapshots.empty()
                        ? 1
                        : clustering.snapshots.back().number() + 1);
  record.set_graph_version(graph.version());
  *record.mutable_logs() = graph.logs();
  record.set_similarity_version(graph.similarity_version());
  *record.mutable_settings() = SettingsToRun(graph, clustering.record);
  if (graph.has_vectors()) *record.mutable_vectors() = graph.vectors();
  record.set_node_count(graph.node_count());
  record.set_retention(graph.retention());
  if (const int64_t time = pinned.data->nodes.NewestTime(); time != kNoTime) {
    record.set_last_post_time(time);
  }
  return record;
}

void FinishRecord(const Hierarchy& hierarchy, storage::SnapshotRecord& record) {
  record.set_create_time(Now());
  record.set_level_count(hierarchy.levels.size());
  record.set_row_count(hierarchy.nodes.size());
  record.set_cluster_count(hierarchy.clusters.size());
  std::vector<bool> selected(hierarchy.nodes.size());
  for (const Cluster& cluster : hierarchy.clusters) {
    if (!cluster.selected) continue;
    record.set_selected_cluster_count(record.selected_cluster_count() + 1);
    record.set_largest_selected_size(
        std::max(record.largest_selected_size(), cluster.size()));
    cluster.ForEachRow([&](uint32_t row) { selected[row] = true; });
  }
  record.set_selected_node_count(
      std::count(selected.begin(), selected.end(), true));
}

// How many nodes have gained or lost a row, or have another strength. It starts
// from all old rows, and takes off those that are unchanged.
uint64_t CountChangedBirths(const SnapshotView& before,
                            const Hierarchy& after) {
  uint64_t changed = before.hierarchy().nodes.size();
  for (size_t row = 0; row < after.nodes.size(); ++row) {
    const uint32_t old_row = before.RowOf(after.nodes[row]);
    if (old_row == kNone) {
      ++changed;
    } else if (before.hierarchy().strengths[old_row] == after.strengths[row]) {
      --changed;
    }
  }
  return changed;
}

// Traces ids from `source`, a snapshot before the `newest`, as if those after
// it had not been. The ids that they gave out stay used.
Lineage TraceAfterRollback(const SnapshotView& source,
                           const SnapshotView& newest, const Hierarchy& after,
                           std::span<const uint32_t> ranks,
                           const storage::ResultStore& results,
                           storage::Transaction& transaction) {
  Lineage old_lineage = source.lineage();
  old_lineage.next_id = newest.lineage().next_id;
  for (const uint64_t id : old_lineage.ids) {
    if (newest.FindCluster(id) == kNone) results.DeleteMerger(id, transaction);
  }
  return TraceLineage(source.hierarchy(), old_lineage, after, ranks);
}

// A snapshot that is ready to be published.
struct Outcome {
  std::shared_ptr<const SnapshotView> view;
  std::shared_ptr<const SnapshotView> source_of_ids;
  RefreshOutput output;
};

// Links the nodes, runs the method, selects clusters and gives them their ids.
absl::StatusOr<Outcome> BuildSnapshot(HostedGraph& graph,
                                      const PinnedGraph& pinned,
                                      const ClusteringState& clustering,
                                      bool rebuild, RemoteJoin* backfill,
                                      RefreshCache& cache,
                                      const Context& context) {
  auto before = std::make_shared<const SnapshotView>(SnapshotView::Parts());
  std::shared_ptr<const SnapshotView> source_of_ids = before;
  if (!clustering.snapshots.empty()) {
    ASSIGN_OR_RETURN(before,
                     graph.View(clustering, clustering.snapshots.back()));
    ASSIGN_OR_RETURN(
        source_of_ids,
        graph.View(clustering, *pinned.state->SnapshotToContinue(clustering)));
  }
  const NodeLog& nodes = pinned.data->nodes;
  const std::vector<uint32_t> sorted = cache.id_order.Sort(nodes);
  const std::vector<uint32_t> ranks = RanksOf(sorted, nodes.node_limit());

  RefreshOutput output{.snapshot = StartRecord(pinned, clustering)};
  SnapshotView::Parts parts{.clustering_number = clustering.record.number(),
                            .nodes = nodes,
                            .similarity = pinned.state->similarity};
  ASSIGN_OR_RETURN(
      parts.hierarchy,
      UpdateHierarchy({graph.store(), pinned, clustering, rebuild, backfill,
                       sorted, ranks, before->hierarchy()},
                      context, cache, output));
  parts.record = output.snapshot;
  parts.assignments = std::move(output.assignments);
  const storage::ResultStore results(graph.store(), parts.clustering_number);
  parts.lineage =
      source_of_ids->record().number() == before->record().number()
          ? TraceLineage(before->hierarchy(), before->lineage(),
                         parts.hierarchy, ranks)
          : TraceAfterRollback(*source_of_ids, *before, parts.hierarchy, ranks,
                               results, output.writes);
  MeasureChanges(source_of_ids->lineage(),
                 source_of_ids->record().logs().revisions(), nodes,
                 parts.hierarchy, parts.lineage);
  output.work.set_changed_births(CountChangedBirths(*before, parts.hierarchy));
  FinishRecord(parts.hierarchy, parts.record);

  RETURN_IF_ERROR(context.Progress("storing the snapshot", 0));
  results.PutSnapshot(parts.record, parts.hierarchy, parts.lineage,
                      output.writes);
  results.PutAssignments(parts.record.number(), parts.assignments,
                         output.writes);
  auto view = std::make_shared<const SnapshotView>(std::move(parts));
  if (const auto links = cache.own_links.find(view->clustering_number());
      links != cache.own_links.end()) {
    LinkKindOf(pinned.state->record, clustering.record)
        .ShareWithQueries(*links->second, view->indexes());
  }
  return Outcome{std::move(view), std::move(source_of_ids), std::move(output)};
}

absl::Status PruneToSnapshotLimit(ClusteringState& clustering,
                                  GraphTransaction& transaction) {
  if (clustering.snapshots.empty()) return absl::OkStatus();
  const size_t kept = std::min<size_t>(clustering.snapshots.size(),
                                       clustering.record.snapshot_limit());
  const uint64_t oldest =
      clustering.snapshots[clustering.snapshots.size() - kept].number();
  return PruneSnapshots(
      clustering,
      [&](const storage::SnapshotRecord& old) { return old.number() < oldest; },
      transaction);
}

absl::Status Publish(Outcome outcome, std::string_view clustering_id,
                     RefreshFinisher finish, GraphTransaction& transaction) {
  const auto found = transaction.state.clusterings.find(clustering_id);
  if (found == transaction.state.clusterings.end() ||
      found->second.record.number() != outcome.view->clustering_number()) {
    return Cancelled("clustering {} has been deleted", Quoted(clustering_id));
  }
  ClusteringState& clustering = found->second;
  const storage::SnapshotRecord& record = outcome.view->record();
  transaction.writes = std::move(outcome.output.writes);
  transaction.snapshot = outcome.view;
  if (record.has_links()) transaction.state.links = record.links();
  clustering.snapshots.push_back(record);
  InheritCuration(*outcome.source_of_ids, *outcome.view, transaction);
  RETURN_IF_ERROR(PruneToSnapshotLimit(clustering, transaction));
  outcome.output.work.set_written_bytes(transaction.writes.bytes());
  finish(record.number(), outcome.output.work, transaction);
  return absl::OkStatus();
}

absl::Status TryRefresh(HostedGraph& graph, std::string_view clustering_id,
                        bool rebuild, RemoteJoin* backfill,
                        const Context& context, RefreshFinisher finish) {
  return graph.Work([&](RefreshCache& cache) {
    RETURN_IF_ERROR(context.Progress("loading the graph", 0));
    ASSIGN_OR_RETURN(const PinnedGraph pinned, PinWithTagWeights(graph));
    ASSIGN_OR_RETURN(const ClusteringState* clustering,
                     pinned.state->FindClustering(clustering_id));
    if (!rebuild && !clustering->IsStale(pinned.state->record)) {
      storage::WorkRecord nothing;
      nothing.set_incremental(true);
      return graph.Update([&](GraphTransaction& transaction) {
        if (const auto now = transaction.FindClustering(clustering_id);
            now.ok())
          RETURN_IF_ERROR(PruneToSnapshotLimit(**now, transaction));
        finish(clustering->snapshots.back().number(), nothing, transaction);
        return absl::OkStatus();
      });
    }
    ASSIGN_OR_RETURN(Outcome outcome,
                     BuildSnapshot(graph, pinned, *clustering, rebuild,
                                   backfill, cache, context));
    return graph.Update([&](GraphTransaction& transaction) {
      if (backfill != nullptr)
        transaction.state.record.set_essential_edges_only(true);
      return Publish(std::move(outcome), clustering_id, finish, transaction);
    });
  });
}

// A graph that keeps only essential edges holds the old ones beside those of
// the new posts. A rebuild reduces the two together.
bool RebuildMayNeedLess(const GraphState& state,
                        std::string_view clustering_id) {
  const auto clustering = state.FindClustering(clustering_id);
  return state.record.essential_edges_only() && clustering.ok() &&
         !(*clustering)->snapshots.empty() &&
         !(*clustering)->snapshots.back().has_own_links() &&
         (*clustering)->snapshots.back().has_essential_edges();
}

}  // namespace

absl::Status Refresh(HostedGraph& graph, std::string_view clustering_id,
                     bool rebuild, RemoteJoin* backfill, const Context& context,
                     RefreshFinisher finish) {
  absl::Status status =
      TryRefresh(graph, clustering_id, rebuild, backfill, context, finish);
  if (rebuild || !absl::IsResourceExhausted(status) ||
      !RebuildMayNeedLess(*graph.state(), clustering_id)) {
    return status;
  }
  // The incremental run has hit a limit that a rebuild may fit.
  return TryRefresh(graph, clustering_id, /*rebuild=*/true, backfill, context,
                    finish);
}

}  // namespace himag
