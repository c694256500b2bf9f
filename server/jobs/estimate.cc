#include "server/jobs/estimate.h"

#include <algorithm>

#include "engine/clusters/tag_weights.h"
#include "engine/himag/himag.h"
#include "engine/himag/reduction.h"
#include "engine/similarity/linker.h"
#include "server/base/reservation.h"
#include "server/graphs/footprint.h"
#include "util/status.h"

namespace himag {
namespace {

using storage::GraphRecord;

bool CanReduce(const GraphRecord& graph, const Method& method) {
  return graph.kind() == GraphRecord::POSTS && &method == &HimagMethod();
}

absl::StatusOr<LinkEstimate> EstimateEdges(const PinnedGraph& pinned,
                                           const Context& context) {
  const GraphState& state = *pinned.state;
  if (state.record.kind() == GraphRecord::POSTS) {
    Reservation memory;
    RETURN_IF_ERROR(
        memory.Add("the estimate", LinkerBytes(BytesOf(*pinned.data))));
    SimilaritySettings settings = *state.similarity;
    if (settings.tag_weights_pending)
      ComputeTagWeights(pinned.data->nodes, settings);
    return EstimateLinks(pinned.data->nodes, settings, context);
  }
  return LinkEstimate{state.EdgeCount(), state.EdgeCount(), true};
}

}  // namespace

absl::StatusOr<RebuildEstimate> EstimateRebuild(const PinnedGraph& pinned,
                                                const storage::Recipe& recipe,
                                                const Context& context) {
  const GraphRecord& graph = pinned.state->record;
  ASSIGN_OR_RETURN(const Method* method, FindMethod(recipe.method()));
  ASSIGN_OR_RETURN(const LinkEstimate links, EstimateEdges(pinned, context));

  uint64_t held = links.edges;
  if (CanReduce(graph, *method) && graph.essential_edges_only()) {
    held = EstimateHeldEdges(graph.node_count(), links.edges,
                             recipe.parameters().at("min_flow"),
                             pinned.state->similarity->threshold, context);
  }
  // HIMAG alone runs on groups of twins. Other methods get every pair.
  uint64_t bytes = held * kPeakBytesPerEdge;
  if (method != &HimagMethod()) {
    bytes = std::max(bytes,
                     links.pairs * 2 * sizeof(Edge) +
                         method->EstimateMemory(graph.node_count(), links.pairs,
                                                ParametersOf(recipe)));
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
      "{} (or, for the same clusters in less memory, --keep-edges essential)",
      MessageOf(refusal));
}

}  // namespace himag
