#include "server/graphs/weighing.h"

#include "engine/tags/tag_weights.h"
#include "util/status.h"

namespace himag {

void SetSimilarity(SimilaritySettings settings, GraphTransaction& transaction) {
  if (settings == *transaction.state.similarity) return;
  storage::GraphRecord& record = transaction.state.record;
  record.set_similarity_version(record.similarity_version() + 1);
  transaction.store().PutSimilarity(record.similarity_version(), settings,
                                    transaction.writes);
  transaction.state.similarity =
      std::make_shared<SimilaritySettings>(std::move(settings));
  transaction.state.RaiseVersion();
}

void ForgetTagWeights(TagWeighting weighting, SimilaritySettings& settings) {
  settings.tag_weighting = weighting;
  settings.tag_weights.clear();
  settings.default_tag_weight = 1;
  settings.tag_weights_pending = weighting == TagWeighting::kRarity ||
                                 weighting == TagWeighting::kSpecificity;
}

absl::StatusOr<PinnedGraph> PinWithTagWeights(HostedGraph& graph) {
  while (true) {
    ASSIGN_OR_RETURN(PinnedGraph pinned, graph.Pin());
    if (!pinned.state->similarity->tag_weights_pending) return pinned;
    // Outside the transaction, so that uploads go on.
    SimilaritySettings settings = *pinned.state->similarity;
    if (!ComputeTagWeights(pinned.data->nodes, settings)) return pinned;
    settings.tag_weights_pending = false;
    RETURN_IF_ERROR(graph.Update([&](GraphTransaction& transaction) {
      if (transaction.state.similarity == pinned.state->similarity) {
        SetSimilarity(std::move(settings), transaction);
      }
      return absl::OkStatus();
    }));
  }
}

}  // namespace himag
