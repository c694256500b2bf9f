// Changing a graph's similarity, and freezing the tag weights that it computes.

#ifndef HIMAG_SERVER_GRAPHS_WEIGHING_H_
#define HIMAG_SERVER_GRAPHS_WEIGHING_H_

#include "absl/status/statusor.h"
#include "server/graphs/hosted_graph.h"

namespace himag {

// Makes a new version of the graph, if `settings` differ from its own.
void SetSimilarity(SimilaritySettings settings, GraphTransaction& transaction);

// Starts `weighting` afresh: every tag weighs 1 for now.
void ForgetTagWeights(TagWeighting weighting, SimilaritySettings& settings);

// Pins the graph for a refresh. Tag weights that are pending are computed and
// stored first, unless no post has a tag yet.
absl::StatusOr<PinnedGraph> PinWithTagWeights(HostedGraph& graph);

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_WEIGHING_H_
