#include "server/jobs/estimate.h"

#include <algorithm>

#include "engine/himag/reduction.h"
#include "engine/tags/estimate.h"
#include "engine/tags/tag_weights.h"
#include "server/base/reservation.h"
#include "server/graphs/footprint.h"
#include "util/status.h"

namespace himag {
namespace {

using storage::GraphRecord;

bool CanReduce(const GraphRecord& graph, const Method& method) {
  return LinkKindOf(graph).finds_edges() && method.essential_edges_suffice();
}

absl::StatusOr<LinkEstimate> EstimateEdges(const PinnedGraph& pinned,
                                           const Context& context) {
  const LinkKind& kind = LinkKindOf(pinned.state->record);
  SimilaritySettings similarity = *pinned.state->similarity;
  Reservation memory;
  if (kind.finds_edges()) {
    RETURN_IF_ERROR(
        memory.Add("the estimate", LinkerBytes(BytesOf(*pinned.data))));
    if (similarity.tag_weights_pending)
      ComputeTagWeights(pinned.data->nodes, similarity);
  }
  return kind.Estimate(pinned.ToLink(similarity), context);
}

}  // namespace

absl::StatusOr<RebuildEstimate> EstimateRebuild(
    const PinnedGraph& pinned, const storage::ClusteringSettings& settings,
    const Context& context) {
  const GraphRecord& graph = pinned.state->record;
  ASSIGN_OR_RETURN(const Method* method, FindMethod(settings.method()));
  ASSIGN_OR_RETURN(const LinkEstimate links, EstimateEdges(pinned, context));

  uint64_t held = links.edges;
  if (CanReduce(graph, *method) && graph.essential_edges_only()) {
    held = EstimateHeldEdges(graph.node_count(), links.edges,
                             settings.parameters().at("min_flow"),
                             pinned.state->similarity->threshold, context);
  }
  uint64_t bytes = held * kPeakBytesPerEdge;
  if (!method->essential_edges_suffice()) {
    bytes = std::max(
        bytes, EstimateMemoryForPairs(*method, graph.node_count(), links.pairs,
                                      ParametersOf(settings)));
  }
  const absl::Status refusal =
      WithAdvice(context.OnlyLimits().CheckEdges(held, bytes),
                 links.common_tags, *pinned.state->similarity);
  return RebuildEstimate{links, bytes,
                         SuggestEssentialEdges(refusal, graph, *method)};
}

absl::Status SuggestEssentialEdges(const absl::Status& refusal,
                                   const GraphRecord& graph,
                                   const Method& method) {
  if (!absl::IsResourceExhausted(refusal) || !CanReduce(graph, method) ||
      graph.essential_edges_only()) {
    return refusal;
  }
  return ResourceExhausted(
      "{} (or, for the same clusters in less memory, --keep-edges essential "
      "[field `keep_edges`])",
      MessageOf(refusal));
}

}  // namespace himag
