#include "server/rpc/services.h"

#include <grpcpp/server_builder.h>

#include "server/rpc/handlers.h"
#include "server/rpc/score_handlers.h"

namespace himag {

std::list<ApiService> RegisterServices(Backend& backend,
                                       grpc::ServerBuilder& builder) {
  std::list<ApiService> services;

  ApiService& graphs = services.emplace_back(backend, "himag.v1.GraphService");
  graphs.Add("CreateGraph", rpc::CreateGraph);
  graphs.Add("GetGraph", rpc::GetGraph);
  graphs.Add("ListGraphs", rpc::ListGraphs);
  graphs.Add("UpdateGraph", rpc::UpdateGraph);
  graphs.Add("DeleteGraph", rpc::DeleteGraph);
  graphs.Add("UploadPosts", rpc::UploadPosts);
  graphs.Add("UploadEdges", rpc::UploadEdges);
  graphs.Add("RemoveNodes", rpc::RemoveNodes);
  graphs.Add("RemoveEdges", rpc::RemoveEdges);
  graphs.Add("PurgeGraph", rpc::PurgeGraph);
  graphs.Add("ReadPosts", rpc::ReadPosts);
  graphs.Add("ReadEdges", rpc::ReadEdges);

  ApiService& clusterings =
      services.emplace_back(backend, "himag.v1.ClusteringService");
  clusterings.Add("ListMethods", rpc::ListMethods);
  clusterings.Add("CreateClustering", rpc::CreateClustering);
  clusterings.Add("GetClustering", rpc::GetClustering);
  clusterings.Add("ListClusterings", rpc::ListClusterings);
  clusterings.Add("UpdateClustering", rpc::UpdateClustering);
  clusterings.Add("DeleteClustering", rpc::DeleteClustering);
  clusterings.Add("StartJob", rpc::StartJob);
  clusterings.Add("GetJob", rpc::GetJob);
  clusterings.Add("ListJobs", rpc::ListJobs);
  clusterings.Add("WatchJob", rpc::WatchJob);
  clusterings.Add("CancelJob", rpc::CancelJob);

  ApiService& snapshots =
      services.emplace_back(backend, "himag.v1.SnapshotService");
  snapshots.Add("GetSnapshot", rpc::GetSnapshot);
  snapshots.Add("ListSnapshots", rpc::ListSnapshots);
  snapshots.Add("DeleteSnapshot", rpc::DeleteSnapshot);
  snapshots.Add("ListClusters", rpc::ListClusters);
  snapshots.Add("GetCluster", rpc::GetCluster);
  snapshots.Add("ListMembers", rpc::ListMembers);
  snapshots.Add("LookupNodes", rpc::LookupNodes);
  snapshots.Add("ListAuthors", rpc::ListAuthors);
  snapshots.Add("MatchPost", rpc::MatchPost);
  snapshots.Add("ListChanges", rpc::ListChanges);
  snapshots.Add("GetClusterHistory", rpc::GetClusterHistory);
  snapshots.Add("ListLevels", rpc::ListLevels);
  snapshots.Add("GetColumn", rpc::GetColumn);
  snapshots.Add("GetPicture", rpc::GetPicture);
  snapshots.Add("ListRows", rpc::ListRows);
  snapshots.Add("ReadTree", rpc::ReadTree);

  ApiService& scores = services.emplace_back(backend, "himag.v1.ScoreService");
  scores.Add("UploadLabelSet", rpc::UploadLabelSet);
  scores.Add("ListLabelSets", rpc::ListLabelSets);
  scores.Add("DeleteLabelSet", rpc::DeleteLabelSet);
  scores.Add("GetPurities", rpc::GetPurities);
  scores.Add("Evaluate", rpc::Evaluate);
  scores.Add("Learn", rpc::Learn);
  scores.Add("FindLocalCluster", rpc::FindLocalCluster);
  scores.Add("ReadTagWeights", rpc::ReadTagWeights);
  scores.Add("ResetTagWeights", rpc::ResetTagWeights);

  for (ApiService& service : services) builder.RegisterService(&service);
  builder.SetMaxReceiveMessageSize(backend.limits().max_message_bytes);
  return services;
}

}  // namespace himag
