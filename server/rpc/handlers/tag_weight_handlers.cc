// Reading the weights of tags, and asking for new ones.

#include "himag/v1/graphs.pb.h"
#include "server/graphs/weighing.h"
#include "server/rpc/rpc_table.h"

namespace himag::rpc {
namespace {

absl::Status ReadTagWeights(const Call& call,
                            const v1::ReadTagWeightsRequest& request,
                            Sender<v1::ReadTagWeightsResponse> send) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph(), kGraphPattern));
  const SimilaritySettings& settings = *target.state->similarity;
  if (settings.tag_weights_pending) {
    return FailedPrecondition(
        "the tag weights are computed at the next refresh");
  }
  v1::ReadTagWeightsResponse part;
  size_t bytes = 0;
  for (const auto& [tag, weight] : settings.tag_weights) {
    part.add_tags(tag);
    part.add_weights(weight);
    bytes += tag.size() + 2 * sizeof weight;
    if (bytes < kMessageBytes) continue;
    RETURN_IF_ERROR(send(part));
    part.Clear();
    bytes = 0;
  }
  return bytes > 0 ? send(part) : absl::OkStatus();
}

absl::Status ResetTagWeights(const Call& call,
                             const v1::ResetTagWeightsRequest& request,
                             google::protobuf::Empty& /*response*/) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph(), kGraphPattern));
  return target.graph->Update([](GraphTransaction& transaction) {
    SimilaritySettings settings = *transaction.state.similarity;
    ForgetTagWeights(settings.tag_weighting, settings);
    if (!settings.tag_weights_pending) {
      return FailedPrecondition(
          "the graph computes no tag weights; set `similarity.tag_weights` "
          "SOURCE_RARITY or SOURCE_SPECIFICITY");
    }
    SetSimilarity(std::move(settings), transaction);
    return absl::OkStatus();
  });
}

}  // namespace

void AddTagWeightHandlers(RpcTable& table) {
  table.Add(kGraphService, "ReadTagWeights", Access::kRead, ReadTagWeights);
  table.Add(kGraphService, "ResetTagWeights", Access::kWrite, ResetTagWeights);
}

}  // namespace himag::rpc
