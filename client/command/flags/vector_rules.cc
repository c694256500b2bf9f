#include "client/command/flags/vector_rules.h"

#include <algorithm>

#include "client/command/printing/results.h"
#include "engine/data/vectors.h"

namespace himag::command {

static_assert(files::kLongestVector == kMostDimensions);

absl::Status CheckServerKnowsVectors(const Client& client,
                                     std::string_view what) {
  // A server that knows this call refuses the empty request.
  const auto probe =
      client.Call(&Snapshots::MatchPosts, v1::MatchPostsRequest());
  if (!absl::IsUnimplemented(probe.status())) return absl::OkStatus();
  return FailedPrecondition("the server has no {}; upgrade himagd", what);
}

absl::StatusOr<files::VectorRules> FetchVectorRules(const Client& client,
                                                    const Target& target) {
  const absl::StatusOr<v1::Graph> graph = FetchGraph(client, target);
  if (!absl::IsNotFound(graph.status())) RETURN_IF_ERROR(graph.status());
  files::VectorRules rules{.metric = files::VectorRules::kCosine};
  if (graph.ok()) rules.dimension = graph->dimension();
  if (graph.ok() && graph->metric() == v1::Graph::METRIC_EUCLIDEAN) {
    rules.metric = files::VectorRules::kEuclidean;
  }
  if (rules.dimension == 0) {
    RETURN_IF_ERROR(CheckServerKnowsVectors(client, "vectors"));
  }
  return rules;
}

void WarnIfVectorsAreUnused(const Client& client, const Target& target) {
  const auto listed =
      client.List(&Clusterings::ListClusterings,
                  Below<v1::ListClusteringsRequest>(target.GraphName()));
  if (listed.ok() &&
      std::ranges::count(listed->clusterings(), kVectorLinks,
                         &v1::Clustering::effective_links) == 0) {
    Warn(
        fmt::format("no clustering of {0} uses the vectors; `himag update {0} "
                    "--links vectors` makes the default one do so",
                    target.graph));
  }
}

}  // namespace himag::command
