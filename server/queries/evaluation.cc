#include "server/queries/evaluation.h"

#include <algorithm>

#include "engine/scores/structure.h"
#include "util/status.h"

namespace himag {
namespace {

// The selected clusters of a snapshot by vertex, with the nodes that were
// assigned to them and without purged ones.
Partition SelectedClusters(const SnapshotView& view,
                           const ScoringGraph& graph) {
  Partition clusters;
  for (const uint32_t node : graph.sorted())
    clusters.push_back(view.SelectedOrAssignedCluster(node));
  return clusters;
}

// The cohesion of each group. That of a single node is 0.
absl::StatusOr<std::vector<double>> Cohesions(const Partition& clusters,
                                              ScoringGraph& graph,
                                              const Context& context) {
  const auto groups = MembersOfGroups(clusters);
  Hierarchy flat;
  for (const std::vector<uint32_t>& members : groups) {
    if (members.size() < 2) continue;
    const uint32_t begin = flat.nodes.size();
    flat.nodes.insert(flat.nodes.end(), members.begin(), members.end());
    flat.clusters.push_back(
        {.rows = {begin, static_cast<uint32_t>(flat.nodes.size())}});
  }
  RETURN_IF_ERROR(graph.SetCohesion(context, flat));
  std::vector<double> cohesions(groups.size());
  for (const Cluster& cluster : flat.clusters) {
    cohesions[clusters[flat.nodes[cluster.rows.begin]]] = cluster.cohesion;
  }
  return cohesions;
}

// The merit of each of `clusters`.
absl::StatusOr<std::vector<double>> Merits(const EvaluationTask& task,
                                           const Partition& clusters,
                                           const SnapshotView& view,
                                           ScoringGraph& graph,
                                           const Context& context) {
  if (task.merit == Merit::kEdgeWeight) {
    ASSIGN_OR_RETURN(const auto edges, graph.Edges(context));
    return MeanPairWeights(edges, clusters);
  }
  const bool stability = task.merit == Merit::kStability;
  if (task.partition && !stability) {
    return Cohesions(clusters, graph, context);
  }
  std::vector<double> merits;
  for (const Cluster& cluster : view.hierarchy().clusters) {
    if (stability && !cluster.stability) break;
    merits.push_back(stability ? *cluster.stability : cluster.cohesion);
  }
  if (task.partition || merits.size() < view.hierarchy().clusters.size()) {
    return InvalidArgument("these clusters have no stability to prune by");
  }
  return merits;
}

}  // namespace

absl::StatusOr<Evaluation> EvaluateClusters(const EvaluationTask& task,
                                            const LabelSet& labels,
                                            const SnapshotView& view,
                                            ScoringGraph& graph,
                                            const Context& context) {
  if (task.partition && !task.partition->links.empty()) {
    return InvalidArgument("partition: give classes, not links");
  }
  EvaluationInput input = {
      .clusters = task.partition ? ClassesByVertex(*task.partition,
                                                   graph.ranks(), graph.size())
                                 : SelectedClusters(view, graph),
      .min_size = task.min_size,
      .coverage = task.coverage.value_or(1),
      .pruning = task.pruning,
      .seed = task.seed};
  if (!task.coverage && task.partition && task.pruning != Pruning::kCut) {
    const uint32_t covered = view.record().selected_node_count() +
                             view.record().assigned_node_count();
    input.coverage = 1.0 * covered / std::max(1U, view.record().node_count());
  }
  ASSIGN_OR_RETURN(const std::vector<double> merits,
                   Merits(task, input.clusters, view, graph, context));
  input.merits = merits;
  // If the edges do not fit in memory, the scores that need none are still
  // made.
  if (const auto edges = graph.Edges(context); edges.ok()) {
    input.edges = *edges;
  } else if (input.pruning == Pruning::kFlow ||
             !absl::IsResourceExhausted(edges.status())) {
    return edges.status();
  }
  const Example example(labels, graph.ranks(), graph.size());
  if (example.links().nodes() == 0) {
    return FailedPrecondition("no node of the snapshot has a label");
  }
  return Evaluate(std::move(input), example);
}

}  // namespace himag
