// Creating, changing and deleting graphs.

#include "server/base/log.h"
#include "server/graphs/erasure.h"
#include "server/graphs/weighing.h"
#include "server/rpc/messages/batch_reply.h"
#include "server/rpc/messages/clustering_settings.h"
#include "server/rpc/messages/graph_settings.h"
#include "server/rpc/messages/presets.h"
#include "server/rpc/rpc_table.h"

namespace himag::rpc {
namespace {

using storage::GraphRecord;

absl::Status CreateGraph(const Call& call,
                         const v1::CreateGraphRequest& request,
                         v1::Graph& response) {
  RETURN_IF_ERROR(call.grant().Permit(request.graph_id()));
  RETURN_IF_ERROR(CheckResourceId("graph", request.graph_id()));
  if (!v1::Graph::Kind_IsValid(request.graph().kind())) {
    return InvalidArgument("kind {} is unknown",
                           static_cast<int>(request.graph().kind()));
  }
  GraphRecord record;
  record.set_id(request.graph_id());
  record.set_kind(static_cast<GraphRecord::Kind>(request.graph().kind()));
  SimilaritySettings settings;
  ASSIGN_OR_RETURN(const v1::Preset preset, FindPreset(request.preset()));
  RETURN_IF_ERROR(SetSettings(PathsSet(request.graph()), request.graph(),
                              preset, record, settings));
  storage::ClusteringRecord clustering;
  RETURN_IF_ERROR(ApplyPreset(preset, clustering));
  ASSIGN_OR_RETURN(auto added, AddedClusterings(preset));
  ASSIGN_OR_RETURN(const auto graph, call.backend().catalog().Create(
                                         std::move(record), settings,
                                         clustering, std::move(added)));
  FillGraph(*graph->state(), response);
  return absl::OkStatus();
}

absl::Status GetGraph(const Call& call, const v1::GetGraphRequest& request,
                      v1::Graph& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.name(), kGraphPattern));
  FillGraph(*target.state, response);
  return absl::OkStatus();
}

absl::Status ListGraphs(const Call& call, const v1::ListGraphsRequest& request,
                        v1::ListGraphsResponse& response) {
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  page.ForEach(
      call.ListGraphs(), [](const auto& graph) { return graph->id(); },
      response,
      [&](const auto& graph) {
        FillGraph(*graph->state(), *response.add_graphs());
      });
  return absl::OkStatus();
}

absl::Status UpdateGraph(const Call& call,
                         const v1::UpdateGraphRequest& request,
                         v1::Graph& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph().name(), kGraphPattern));
  const std::vector<std::string> paths = PathsToUpdate(request);
  ASSIGN_OR_RETURN(const v1::Preset preset, FindPreset(request.preset()));
  ASSIGN_OR_RETURN(const auto added, AddedClusterings(preset));
  BatchResult expiry;
  const auto update = [&](GraphTransaction& transaction) {
    transaction.dry_run = request.validate_only();
    GraphRecord& record = transaction.state.record;
    const uint64_t old_version = record.version();
    const int64_t old_retention = record.retention();
    const bool was_essential_only = record.essential_edges_only();
    SimilaritySettings settings = *transaction.state.similarity;
    RETURN_IF_ERROR(
        SetSettings(paths, request.graph(), preset, record, settings));
    if (!request.preset().empty()) {
      ASSIGN_OR_RETURN(ClusteringState * clustering,
                       transaction.FindClustering(kDefaultClustering));
      RETURN_IF_ERROR(ApplyPreset(preset, clustering->record));
      transaction.store().PutClustering(clustering->record, transaction.writes);
    }
    for (const storage::ClusteringRecord& clustering : added) {
      if (transaction.state.clusterings.contains(clustering.id())) continue;
      RETURN_IF_ERROR(transaction.AddClustering(clustering).status());
    }
    SetSimilarity(std::move(settings), transaction);
    if (record.essential_edges_only() != was_essential_only)
      transaction.state.RaiseVersion();
    if (record.retention() != old_retention) {
      ASSIGN_OR_RETURN(expiry.counts, ApplyRetention(transaction));
      expiry.counts.set_previous_version(old_version);
    }
    FillGraph(transaction.state, response);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(target.graph->Update(update));
  if (expiry.counts.expired() > 0) {
    ReportBatch(call, "retention changed", target.graph->id(), expiry,
                request.validate_only(), *response.mutable_expiry());
  }
  return absl::OkStatus();
}

absl::Status DeleteGraph(const Call& call,
                         const v1::DeleteGraphRequest& request,
                         google::protobuf::Empty& /*response*/) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.name(), kGraphPattern));
  RETURN_IF_ERROR(call.backend().catalog().Delete(*target.graph));
  call.backend().jobs().CancelAll(*target.graph, "");
  Log(Severity::kInfo, "graph deleted",
      {{"graph", target.graph->id()},
       {"nodes", target.state->record.node_count()},
       {"edges", target.state->EdgeCount()}});
  // The graph is gone either way, and compaction frees its space in the end.
  target.graph->store().Scrub().IgnoreError();
  return absl::OkStatus();
}

absl::Status PurgeGraph(const Call& call, const v1::PurgeGraphRequest& request,
                        v1::PurgeGraphResponse& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.name(), kGraphPattern));
  PurgeResult result;
  const auto erase = [&](GraphTransaction& transaction) {
    transaction.dry_run = request.validate_only();
    ASSIGN_OR_RETURN(result, EraseAllSuperseded(transaction));
    return absl::OkStatus();
  };
  if (request.validate_only()) {
    RETURN_IF_ERROR(target.graph->Update(erase));
  } else {
    RETURN_IF_ERROR(target.graph->Purge(erase));
    Log(Severity::kInfo, "graph purged",
        {{"graph", target.graph->id()}, {"erased", result.erased}});
  }
  response.set_erased_count(result.erased);
  for (const std::string& tag : result.tags_left_in_settings) {
    response.add_tags_left_in_settings(tag);
  }
  return absl::OkStatus();
}

}  // namespace

void AddGraphHandlers(RpcTable& table) {
  table.Add(kGraphService, "CreateGraph", Access::kWrite, CreateGraph);
  table.Add(kGraphService, "GetGraph", Access::kRead, GetGraph);
  table.Add(kGraphService, "ListGraphs", Access::kRead, ListGraphs);
  table.Add(kGraphService, "UpdateGraph", Access::kWrite, UpdateGraph);
  table.Add(kGraphService, "DeleteGraph", Access::kWrite, DeleteGraph);
  table.Add(kGraphService, "PurgeGraph", Access::kWrite, PurgeGraph);
}

}  // namespace himag::rpc
