#include "server/rpc/services.h"

#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <grpcpp/support/channel_arguments.h>

#include "server/rpc/handlers.h"

namespace himag {

std::list<ApiService> RegisterServices(Backend& backend,
                                       grpc::ServerBuilder& builder) {
  using enum Access;
  std::list<ApiService> services;

  ApiService& graphs = services.emplace_back(backend, "himag.v1.GraphService");
  graphs.Add("CreateGraph", kWrite, rpc::CreateGraph);
  graphs.Add("GetGraph", kRead, rpc::GetGraph);
  graphs.Add("ListGraphs", kRead, rpc::ListGraphs);
  graphs.Add("UpdateGraph", kWrite, rpc::UpdateGraph);
  graphs.Add("DeleteGraph", kWrite, rpc::DeleteGraph);
  graphs.Add("UploadPosts", kWrite, rpc::UploadPosts);
  graphs.Add("UploadEdges", kWrite, rpc::UploadEdges);
  graphs.Add("RemoveNodes", kWrite, rpc::RemoveNodes);
  graphs.Add("RemoveEdges", kWrite, rpc::RemoveEdges);
  graphs.Add("PurgeGraph", kWrite, rpc::PurgeGraph);
  graphs.Add("RollbackGraph", kWrite, rpc::RollbackGraph);
  graphs.Add("ReadPosts", kRead, rpc::ReadPosts);
  graphs.Add("ReadEdges", kRead, rpc::ReadEdges);
  graphs.Add("ReadTagWeights", kRead, rpc::ReadTagWeights);
  graphs.Add("ResetTagWeights", kWrite, rpc::ResetTagWeights);

  ApiService& clusterings =
      services.emplace_back(backend, "himag.v1.ClusteringService");
  clusterings.Add("ListMethods", kRead, rpc::ListMethods);
  clusterings.Add("CreateClustering", kWrite, rpc::CreateClustering);
  clusterings.Add("GetClustering", kRead, rpc::GetClustering);
  clusterings.Add("ListClusterings", kRead, rpc::ListClusterings);
  clusterings.Add("UpdateClustering", kWrite, rpc::UpdateClustering);
  clusterings.Add("DeleteClustering", kWrite, rpc::DeleteClustering);
  clusterings.Add("EstimateJob", kRead, rpc::EstimateJob);
  clusterings.Add("StartJob", kWrite, rpc::StartJob);
  clusterings.Add("GetJob", kRead, rpc::GetJob);
  clusterings.Add("ListJobs", kRead, rpc::ListJobs);
  clusterings.Add("WatchJob", kRead, rpc::WatchJob);
  clusterings.Add("CancelJob", kWrite, rpc::CancelJob);

  ApiService& snapshots =
      services.emplace_back(backend, "himag.v1.SnapshotService");
  snapshots.Add("GetSnapshot", kRead, rpc::GetSnapshot);
  snapshots.Add("ListSnapshots", kRead, rpc::ListSnapshots);
  snapshots.Add("DeleteSnapshot", kWrite, rpc::DeleteSnapshot);
  snapshots.Add("ListClusters", kRead, rpc::ListClusters);
  snapshots.Add("GetCluster", kRead, rpc::GetCluster);
  snapshots.Add("ListMembers", kRead, rpc::ListMembers);
  snapshots.Add("LookupNodes", kRead, rpc::LookupNodes);
  snapshots.Add("ListAuthors", kRead, rpc::ListAuthors);
  snapshots.Add("MatchPost", kRead, rpc::MatchPost);
  snapshots.Add("ListChanges", kRead, rpc::ListChanges);
  snapshots.Add("GetClusterHistory", kRead, rpc::GetClusterHistory);
  snapshots.Add("ListLevels", kRead, rpc::ListLevels);
  snapshots.Add("GetColumn", kRead, rpc::GetColumn);
  snapshots.Add("ListRows", kRead, rpc::ListRows);
  snapshots.Add("ReadTree", kRead, rpc::ReadTree);
  snapshots.Add("ReadLoneNodes", kRead, rpc::ReadLoneNodes);
  snapshots.Add("GetPicture", kRead, rpc::GetPicture);

  ApiService& backfills =
      services.emplace_back(backend, "himag.v1.BackfillService");
  backfills.Add("StartBackfill", kWrite, rpc::StartBackfill);
  backfills.Add("UploadBackfill", kWrite, rpc::UploadBackfill);

  ApiService& admin = services.emplace_back(backend, "himag.v1.AdminService");
  admin.Add("ReadBackup", kRead, rpc::ReadBackup);
  admin.Add("ConfirmBackup", kRead, rpc::ConfirmBackup);
  admin.Add("VerifyStore", kRead, rpc::VerifyStore);

  ApiService& scores = services.emplace_back(backend, "himag.v1.ScoreService");
  scores.Add("UploadLabelSet", kWrite, rpc::UploadLabelSet);
  scores.Add("ListLabelSets", kRead, rpc::ListLabelSets);
  scores.Add("DeleteLabelSet", kWrite, rpc::DeleteLabelSet);
  scores.Add("GetPurities", kRead, rpc::GetPurities);
  scores.Add("Evaluate", kRead, rpc::Evaluate);
  scores.Add("Learn", kRead, rpc::Learn);
  scores.Add("FindLocalCluster", kRead, rpc::FindLocalCluster);
  scores.Add("ReadLocalCluster", kRead, rpc::ReadLocalCluster);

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
