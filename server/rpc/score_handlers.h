// The handlers of ScoreService. See handlers.h.

#ifndef HIMAG_SERVER_RPC_SCORE_HANDLERS_H_
#define HIMAG_SERVER_RPC_SCORE_HANDLERS_H_

#include "himag/v1/scores.pb.h"
#include "server/rpc/handlers.h"

namespace himag::rpc {

// label_handlers.cc
ClientStream<v1::UploadLabelSetRequest, v1::LabelSet> UploadLabelSet;
Unary<v1::ListLabelSetsRequest, v1::ListLabelSetsResponse> ListLabelSets;
Unary<v1::DeleteLabelSetRequest, Empty> DeleteLabelSet;
Unary<v1::GetPuritiesRequest, v1::GetPuritiesResponse> GetPurities;
ClientStream<v1::EvaluateRequest, v1::Evaluation> Evaluate;

// learning_handlers.cc
ClientStream<v1::LearnRequest, v1::LearnResponse> Learn;
Unary<v1::FindLocalClusterRequest, v1::LocalCluster> FindLocalCluster;

// quality_settings.cc
ServerStream<v1::ReadTagWeightsRequest, v1::ReadTagWeightsResponse>
    ReadTagWeights;
Unary<v1::ResetTagWeightsRequest, Empty> ResetTagWeights;

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_SCORE_HANDLERS_H_
