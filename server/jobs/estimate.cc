#include "server/jobs/estimate.h"

#include <algorithm>

#include "engine/himag/reduction.h"
#include "engine/tags/estimate.h"
#include "engine/tags/tag_weights.h"
#include "server/base/reservation.h"
#include "server/graphs/footprint.h"
#include "server/graphs/stored_captions.h"
#include "server/graphs/stored_vectors.h"
#include "util/status.h"

namespace himag {
namespace {

using storage::GraphRecord;

bool CanReduce(const GraphRecord& graph, const Method& method) {
  return LinkKindOf(graph).finds_edges() && method.essential_edges_suffice();
}

absl::StatusOr<LinkEstimate> EstimateEdges(const storage::GraphStore& store,
                                           const PinnedGraph& pinned,
                                           const LinkKind& kind,
                                           const Context& context) {
  SimilaritySettings similarity = *pinned.state->similarity;
  Reservation memory;
  if (kind.finds_edges()) {
    RETURN_IF_ERROR(
        memory.Add("the estimate", LinkingBytes(kind, BytesOf(*pinned.data))));
    if (similarity.tag_weights_pending && !kind.belongs_to_clustering())
      ComputeTagWeights(pinned.data->nodes, similarity);
  }
  StoredCaptions captions(store, pinned.data->nodes);
  StoredVectors vectors(store, pinned.data->nodes,
                        pinned.state->record.vectors());
  return kind.Estimate(pinned.ToLink(similarity, captions, vectors), context);
}

}  // namespace

absl::StatusOr<RebuildEstimate> EstimateRebuild(
    const storage::GraphStore& store, const PinnedGraph& pinned,
    const storage::ClusteringRecord& clustering, const Context& context) {
  const GraphRecord& graph = pinned.state->record;
  const storage::ClusteringSettings& settings = clustering.settings();
  RETURN_IF_ERROR(CheckLinks(graph, clustering));
  const LinkKind& kind = LinkKindOf(graph, clustering);
  ASSIGN_OR_RETURN(const Method* method, FindMethod(settings.method()));
  ASSIGN_OR_RETURN(const LinkEstimate links,
                   EstimateEdges(store, pinned, kind, context));

  uint64_t held = links.edges;
  const bool shared = !kind.belongs_to_clustering();
  if (shared && CanReduce(graph, *method) && graph.essential_edges_only()) {
    held = EstimateHeldEdges(graph.node_count(), links.edges,
                             settings.parameters().at("min_flow"),
                             pinned.state->similarity->threshold, context);
  }
  uint64_t bytes = held * kPeakBytesPerEdge;
  if (!shared || !method->essential_edges_suffice()) {
    bytes = std::max(
        bytes, EstimateMemoryForPairs(*method, graph.node_count(), links.pairs,
                                      ParametersOf(settings)));
  }
  const absl::Status refusal =
      WithAdvice(context.OnlyLimits().CheckEdges(held, bytes),
                 links.common_tags, *pinned.state->similarity);
  if (!shared) return RebuildEstimate{links, bytes, refusal};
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
