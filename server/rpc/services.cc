#include "server/rpc/services.h"

#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <grpcpp/support/channel_arguments.h>

#include <algorithm>

namespace himag {
namespace rpc {

// Each file in handlers/ defines one of these, which adds that file's RPCs.
void AddAdminHandlers(RpcTable& table);
void AddBackfillHandlers(RpcTable& table);
void AddBriefingHandlers(RpcTable& table);
void AddClusterHandlers(RpcTable& table);
void AddClusteringHandlers(RpcTable& table);
void AddCurationHandlers(RpcTable& table);
void AddDataHandlers(RpcTable& table);
void AddEvaluationHandlers(RpcTable& table);
void AddGraphHandlers(RpcTable& table);
void AddHierarchyHandlers(RpcTable& table);
void AddJobHandlers(RpcTable& table);
void AddLabelHandlers(RpcTable& table);
void AddLearningHandlers(RpcTable& table);
void AddMatchHandlers(RpcTable& table);
void AddReportHandlers(RpcTable& table);
void AddRollbackHandlers(RpcTable& table);
void AddSnapshotHandlers(RpcTable& table);
void AddTagWeightHandlers(RpcTable& table);

}  // namespace rpc

std::list<ApiService> RegisterServices(Backend& backend,
                                       grpc::ServerBuilder& builder) {
  RpcTable table;
  rpc::AddAdminHandlers(table);
  rpc::AddBackfillHandlers(table);
  rpc::AddBriefingHandlers(table);
  rpc::AddClusterHandlers(table);
  rpc::AddClusteringHandlers(table);
  rpc::AddCurationHandlers(table);
  rpc::AddDataHandlers(table);
  rpc::AddEvaluationHandlers(table);
  rpc::AddGraphHandlers(table);
  rpc::AddHierarchyHandlers(table);
  rpc::AddJobHandlers(table);
  rpc::AddLabelHandlers(table);
  rpc::AddLearningHandlers(table);
  rpc::AddMatchHandlers(table);
  rpc::AddReportHandlers(table);
  rpc::AddRollbackHandlers(table);
  rpc::AddSnapshotHandlers(table);
  rpc::AddTagWeightHandlers(table);

  std::list<ApiService> services;
  for (const Rpc& entry : table.rpcs()) {
    auto service =
        std::ranges::find(services, entry.service, &ApiService::name);
    if (service == services.end())
      service = services.emplace(service, backend, entry.service);
    service->Add(entry);
  }
  for (ApiService& service : services) builder.RegisterService(&service);
  builder.SetMaxReceiveMessageSize(backend.limits().max_message_bytes);
  return services;
}

std::shared_ptr<grpc::Channel> InProcessChannel(grpc::Server& server) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  return server.InProcessChannel(arguments);
}

}  // namespace himag
