// The handlers of the RPCs, which proto/himag/v1 documents. None sees gRPC:
// services.cc connects them to it.

#ifndef HIMAG_SERVER_RPC_HANDLERS_H_
#define HIMAG_SERVER_RPC_HANDLERS_H_

#include "absl/status/status.h"
#include "himag/v1/admin.pb.h"
#include "himag/v1/backfill.pb.h"
#include "himag/v1/clusterings.pb.h"
#include "himag/v1/graphs.pb.h"
#include "himag/v1/scores.pb.h"
#include "himag/v1/snapshots.pb.h"
#include "server/rpc/call.h"

namespace himag::rpc {

template <typename Request, typename Response>
using Unary = absl::Status(const Call& call, const Request& request,
                           Response& response);
template <typename Request, typename Response>
using ServerStream = absl::Status(const Call& call, const Request& request,
                                  Sender<Response> send);
template <typename Request, typename Response>
using ClientStream = absl::Status(const Call& call, Receiver<Request> receive,
                                  Response& response);

using google::protobuf::Empty;

// graph_handlers.cc
Unary<v1::CreateGraphRequest, v1::Graph> CreateGraph;
Unary<v1::GetGraphRequest, v1::Graph> GetGraph;
Unary<v1::ListGraphsRequest, v1::ListGraphsResponse> ListGraphs;
Unary<v1::UpdateGraphRequest, v1::Graph> UpdateGraph;
Unary<v1::DeleteGraphRequest, Empty> DeleteGraph;
Unary<v1::PurgeGraphRequest, v1::PurgeGraphResponse> PurgeGraph;
Unary<v1::RollbackGraphRequest, v1::RollbackGraphResponse> RollbackGraph;

// data_handlers.cc
ClientStream<v1::UploadPostsRequest, v1::Batch> UploadPosts;
ClientStream<v1::UploadEdgesRequest, v1::Batch> UploadEdges;
Unary<v1::RemoveNodesRequest, v1::Batch> RemoveNodes;
Unary<v1::RemoveEdgesRequest, v1::Batch> RemoveEdges;
ServerStream<v1::ReadPostsRequest, v1::ReadPostsResponse> ReadPosts;
ServerStream<v1::ReadEdgesRequest, v1::ReadEdgesResponse> ReadEdges;

// tag_weight_handlers.cc
ServerStream<v1::ReadTagWeightsRequest, v1::ReadTagWeightsResponse>
    ReadTagWeights;
Unary<v1::ResetTagWeightsRequest, Empty> ResetTagWeights;

// clustering_handlers.cc
Unary<v1::ListMethodsRequest, v1::ListMethodsResponse> ListMethods;
Unary<v1::CreateClusteringRequest, v1::Clustering> CreateClustering;
Unary<v1::GetClusteringRequest, v1::Clustering> GetClustering;
Unary<v1::ListClusteringsRequest, v1::ListClusteringsResponse> ListClusterings;
Unary<v1::UpdateClusteringRequest, v1::Clustering> UpdateClustering;
Unary<v1::DeleteClusteringRequest, Empty> DeleteClustering;

// job_handlers.cc
Unary<v1::EstimateJobRequest, v1::JobEstimate> EstimateJob;
Unary<v1::StartJobRequest, v1::Job> StartJob;
Unary<v1::GetJobRequest, v1::Job> GetJob;
Unary<v1::ListJobsRequest, v1::ListJobsResponse> ListJobs;
ServerStream<v1::WatchJobRequest, v1::Job> WatchJob;
Unary<v1::CancelJobRequest, v1::Job> CancelJob;

// snapshot_handlers.cc
Unary<v1::GetSnapshotRequest, v1::Snapshot> GetSnapshot;
Unary<v1::ListSnapshotsRequest, v1::ListSnapshotsResponse> ListSnapshots;
Unary<v1::DeleteSnapshotRequest, Empty> DeleteSnapshot;
Unary<v1::ListChangesRequest, v1::ListChangesResponse> ListChanges;
Unary<v1::GetClusterHistoryRequest, v1::ClusterHistory> GetClusterHistory;

// cluster_handlers.cc
Unary<v1::ListClustersRequest, v1::ListClustersResponse> ListClusters;
Unary<v1::GetClusterRequest, v1::Cluster> GetCluster;
Unary<v1::ListMembersRequest, v1::ListMembersResponse> ListMembers;
Unary<v1::LookupNodesRequest, v1::LookupNodesResponse> LookupNodes;
Unary<v1::ListAuthorsRequest, v1::ListAuthorsResponse> ListAuthors;
Unary<v1::MatchPostRequest, v1::MatchPostResponse> MatchPost;

// hierarchy_handlers.cc
Unary<v1::ListLevelsRequest, v1::ListLevelsResponse> ListLevels;
Unary<v1::GetColumnRequest, v1::Column> GetColumn;
Unary<v1::GetPictureRequest, v1::Picture> GetPicture;
Unary<v1::ListRowsRequest, v1::ListRowsResponse> ListRows;
ServerStream<v1::ReadTreeRequest, v1::ReadTreeResponse> ReadTree;
ServerStream<v1::ReadLoneNodesRequest, v1::ReadLoneNodesResponse> ReadLoneNodes;

// label_handlers.cc
ClientStream<v1::UploadLabelSetRequest, v1::LabelSet> UploadLabelSet;
Unary<v1::ListLabelSetsRequest, v1::ListLabelSetsResponse> ListLabelSets;
Unary<v1::DeleteLabelSetRequest, Empty> DeleteLabelSet;
Unary<v1::GetPuritiesRequest, v1::GetPuritiesResponse> GetPurities;

// evaluation_handlers.cc
ClientStream<v1::EvaluateRequest, v1::Evaluation> Evaluate;

// learning_handlers.cc
ClientStream<v1::LearnRequest, v1::LearnResponse> Learn;
Unary<v1::FindLocalClusterRequest, v1::LocalCluster> FindLocalCluster;
ServerStream<v1::FindLocalClusterRequest, v1::LocalCluster> ReadLocalCluster;

// backfill_handlers.cc
ServerStream<v1::StartBackfillRequest, v1::StartBackfillResponse> StartBackfill;
Unary<v1::UploadBackfillRequest, Empty> UploadBackfill;

// admin_handlers.cc
ServerStream<v1::ReadBackupRequest, v1::ReadBackupResponse> ReadBackup;
Unary<v1::ConfirmBackupRequest, v1::ConfirmBackupResponse> ConfirmBackup;
Unary<v1::VerifyStoreRequest, v1::VerifyStoreResponse> VerifyStore;

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_HANDLERS_H_
