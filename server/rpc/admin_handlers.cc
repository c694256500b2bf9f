// What operators ask: estimates, backups and checks of the store.

#include "engine/himag/himag.h"
#include "engine/himag/reduction.h"
#include "engine/similarity/estimate.h"
#include "server/rpc/handlers.h"
#include "server/rpc/messages.h"
#include "storage/backup.h"
#include "storage/result_store.h"

namespace himag::rpc {
namespace {

using storage::GraphRecord;

absl::StatusOr<LinkEstimate> EstimateEdges(const PinnedGraph& pinned,
                                           const Context& context) {
  const GraphState& state = *pinned.state;
  if (state.record.kind() == GraphRecord::POSTS) {
    return EstimateLinks(pinned.data->nodes, *state.similarity, context);
  }
  return LinkEstimate{state.EdgeCount(), state.EdgeCount(), true};
}

absl::Status VerifyResults(const Call& call, const HostedGraph& graph,
                           const GraphState& state,
                           const ClusteringState& clustering) {
  const storage::ResultStore results(graph.store(), clustering.record.number());
  for (const storage::SnapshotRecord& snapshot : clustering.snapshots) {
    RETURN_IF_ERROR(call.CheckAlive());
    absl::Status status = results.GetHierarchy(snapshot).status();
    status.Update(results.GetLineage(snapshot).status());
    RETURN_IF_ERROR(
        Annotate(status, SnapshotName(state.record.id(), clustering.record.id(),
                                      snapshot.number())));
  }
  return absl::OkStatus();
}

// Reads the graph from the store, whatever is in memory.
absl::Status VerifyGraph(const Call& call, const HostedGraph& graph,
                         const GraphState& state) {
  const storage::GraphStore& store = graph.store();
  ASSIGN_OR_RETURN(const NodeLog nodes, store.LoadNodes(state.record.logs()));
  RETURN_IF_ERROR(store.LoadEdges(state.record.logs()).status());
  storage::TextReader texts(store);
  for (uint32_t revision = 0; revision < nodes.revision_count(); ++revision) {
    RETURN_IF_ERROR(texts.Read(revision).status());
  }
  if (state.links.epoch() != 0) {
    ASSIGN_OR_RETURN(const auto steps,
                     store.LoadLinkRecords(state.links, state.record.logs()));
    const Linker linker(*state.similarity, nodes, steps);
    EdgeList edges;
    RETURN_IF_ERROR(
        store.ReadLinkEdges(state.links, linker.groups().size(), edges));
  }
  for (const auto& [id, clustering] : state.clusterings) {
    RETURN_IF_ERROR(VerifyResults(call, graph, state, clustering));
  }
  return store.ListJobs().status();
}

}  // namespace

absl::Status EstimateJob(const Call& call,
                         const v1::EstimateJobRequest& request,
                         v1::JobEstimate& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.clustering(), kClusteringPattern));
  ASSIGN_OR_RETURN(const PinnedGraph pinned, target.graph->Pin());
  const GraphRecord& graph = pinned.state->record;
  const storage::Recipe& recipe = target.clustering->record.recipe();
  ASSIGN_OR_RETURN(const Method* method, FindMethod(recipe.method()));
  ASSIGN_OR_RETURN(const LinkEstimate links,
                   EstimateEdges(pinned, call.MakeContext()));

  uint64_t held = links.edges;
  if (method == &HimagMethod() && graph.kind() == GraphRecord::POSTS &&
      graph.essential_edges_only()) {
    held = EstimateHeldEdges(graph.node_count(), links.edges,
                             recipe.parameters().at("min_flow"),
                             pinned.state->similarity->threshold);
  }
  // HIMAG alone runs on groups of twins. Other methods get every pair.
  uint64_t bytes = held * kPeakBytesPerEdge;
  if (method != &HimagMethod()) {
    bytes = std::max(bytes,
                     links.pairs * 2 * sizeof(Edge) +
                         method->EstimateMemory(graph.node_count(), links.pairs,
                                                ParametersOf(recipe)));
  }
  const absl::Status verdict =
      WithAdvice(ContextOf(call.backend().options()).CheckEdges(held, bytes),
                 links.common_tags);

  response.set_graph_version(graph.version());
  response.set_node_count(graph.node_count());
  response.set_edge_count(links.pairs);
  response.set_grouped_edge_count(links.edges);
  response.set_exact(links.exact);
  response.set_memory_bytes(std::min<uint64_t>(bytes, INT64_MAX));
  response.set_memory_budget_bytes(call.limits().memory_budget);
  if (graph.kind() == GraphRecord::POSTS) {
    SetDuration(static_cast<int64_t>(links.time.count() * 1e6),
                *response.mutable_link_duration());
  }
  response.set_refusal(std::string(verdict.message()));
  for (const std::string& tag : links.common_tags)
    response.add_common_tags(tag);
  return absl::OkStatus();
}

absl::Status ReadBackup(const Call& call,
                        const v1::ReadBackupRequest& /*request*/,
                        Sender<v1::ReadBackupResponse> send) {
  RETURN_IF_ERROR(call.grant().PermitAllGraphs());
  v1::ReadBackupResponse part;
  return storage::WriteBackup(call.backend().database(),
                              [&](std::string_view bytes) {
                                part.set_data(bytes.data(), bytes.size());
                                return send(part);
                              });
}

absl::Status VerifyStore(const Call& call,
                         const v1::VerifyStoreRequest& /*request*/,
                         v1::VerifyStoreResponse& response) {
  RETURN_IF_ERROR(call.grant().PermitAllGraphs());
  RETURN_IF_ERROR(call.backend().database().VerifyChecksums());
  for (const std::shared_ptr<HostedGraph>& graph : call.ListGraphs()) {
    RETURN_IF_ERROR(call.CheckAlive());
    std::shared_ptr<const GraphState> state = graph->state();
    absl::Status status = VerifyGraph(call, *graph, *state);
    if (!status.ok()) {
      // A write may have come between the reads, so hold writes off.
      bool exists = false;
      status = graph->Inspect([&] {
        exists = true;
        state = graph->state();
        return VerifyGraph(call, *graph, *state);
      });
      if (!exists) continue;
    }
    RETURN_IF_ERROR(Annotate(status, "graph " + Quoted(graph->id())));
    response.set_graph_count(response.graph_count() + 1);
    response.set_node_count(response.node_count() + state->record.node_count());
    for (const auto& [id, clustering] : state->clusterings) {
      response.set_snapshot_count(response.snapshot_count() +
                                  clustering.snapshots.size());
    }
  }
  return absl::OkStatus();
}

}  // namespace himag::rpc
