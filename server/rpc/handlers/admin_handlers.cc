// Backups and checks of the store.

#include "himag/v1/admin.pb.h"
#include "server/graphs/verify.h"
#include "server/rpc/rpc_table.h"
#include "storage/backup.h"

namespace himag::rpc {
namespace {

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

// The call's own metric, which counts it by its status, is the record.
absl::Status ConfirmBackup(const Call& call,
                           const v1::ConfirmBackupRequest& /*request*/,
                           v1::ConfirmBackupResponse& /*response*/) {
  return call.grant().PermitAllGraphs();
}

absl::Status VerifyStore(const Call& call,
                         const v1::VerifyStoreRequest& /*request*/,
                         v1::VerifyStoreResponse& response) {
  RETURN_IF_ERROR(call.grant().PermitAllGraphs());
  RETURN_IF_ERROR(call.backend().database().VerifyChecksums());
  const Context context = call.MakeContext();
  for (const std::shared_ptr<HostedGraph>& graph : call.ListGraphs()) {
    ASSIGN_OR_RETURN(const auto state, VerifyGraph(*graph, context));
    if (state == nullptr) continue;
    response.set_graph_count(response.graph_count() + 1);
    response.set_node_count(response.node_count() + state->record.node_count());
    for (const auto& [id, clustering] : state->clusterings) {
      response.set_snapshot_count(response.snapshot_count() +
                                  clustering.snapshots.size());
    }
  }
  return absl::OkStatus();
}

}  // namespace

void AddAdminHandlers(RpcTable& table) {
  table.Add(kAdminService, "ReadBackup", Access::kRead, ReadBackup);
  table.Add(kAdminService, "ConfirmBackup", Access::kRead, ConfirmBackup);
  table.Add(kAdminService, "VerifyStore", Access::kRead, VerifyStore);
}

}  // namespace himag::rpc
