// Returning a graph to an earlier version.

#include "server/base/log.h"
#include "server/graphs/rollback.h"
#include "server/rpc/messages/messages.h"
#include "server/rpc/rpc_table.h"

namespace himag::rpc {
namespace {

absl::StatusOr<Rollback> RollbackOf(const v1::RollbackGraphRequest& request,
                                    std::string_view graph_id) {
  if (request.has_version()) {
    if (request.version() >= 0) return Rollback::ToVersion(request.version());
    return InvalidArgument("version is {}, but must not be negative",
                           request.version());
  }
  if (!request.has_snapshot()) {
    return InvalidArgument("give the version or the snapshot to return to");
  }
  ASSIGN_OR_RETURN(const Name name,
                   ParseName(request.snapshot(), kSnapshotPattern));
  if (name.graph != graph_id) {
    return InvalidArgument("{} belongs to another graph",
                           Quoted(request.snapshot()));
  }
  return Rollback::ToSnapshot(std::string(name.clustering), name.snapshot);
}

void FillCounts(const storage::RollbackCounts::Counts& counts,
                std::string_view what, v1::RollbackGraphResponse::Counts& out,
                v1::RollbackGraphResponse& response) {
  out.set_added_count(counts.added());
  out.set_replaced_count(counts.replaced());
  out.set_removed_count(counts.removed());
  out.set_purged_count(counts.purged());
  if (counts.purged() == 0) return;
  response.add_warnings(
      fmt::format("{} of that version's {} cannot come back, since they were "
                  "purged",
                  counts.purged(), what));
}

absl::Status RollbackGraph(const Call& call,
                           const v1::RollbackGraphRequest& request,
                           v1::RollbackGraphResponse& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph(), kGraphPattern));
  RETURN_IF_ERROR(
      CheckLength("request_id", request.request_id(), call.limits()));
  ASSIGN_OR_RETURN(const Rollback rollback,
                   RollbackOf(request, target.graph->id()));
  ASSIGN_OR_RETURN(const BatchResult result,
                   Commit(rollback, request.request_id(),
                          request.validate_only(), *target.graph));
  const storage::RollbackCounts& counts = result.counts.rollback();
  response.set_graph_version(result.counts.graph_version());
  response.set_restored_version(counts.restored_version());
  response.set_replayed(result.replayed);
  FillCounts(counts.nodes(), HasPosts(*target.state) ? "posts" : "nodes",
             *response.mutable_nodes(), response);
  FillCounts(counts.edges(), "edges", *response.mutable_edges(), response);
  if (counts.retention() > 0) {
    SetDuration(counts.retention(), *response.mutable_retention());
  }
  if (counts.retention_guessed()) {
    response.add_warnings(
        "release 1.0.0 did not record the retention of that version, so check "
        "the retention before the next upload");
  }
  if (request.validate_only() || result.replayed) return absl::OkStatus();
  Log(Severity::kInfo, "graph rolled back",
      {{"graph", target.graph->id()},
       {"version", response.graph_version()},
       {"restored_version", counts.restored_version()},
       {"added", counts.nodes().added() + counts.edges().added()},
       {"replaced", counts.nodes().replaced() + counts.edges().replaced()},
       {"removed", counts.nodes().removed() + counts.edges().removed()},
       {"purged", counts.nodes().purged() + counts.edges().purged()}});
  return absl::OkStatus();
}

}  // namespace

void AddRollbackHandlers(RpcTable& table) {
  table.Add(kGraphService, "RollbackGraph", Access::kWrite, RollbackGraph);
}

}  // namespace himag::rpc
