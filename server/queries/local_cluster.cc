#include "server/queries/local_cluster.h"

#include <algorithm>

#include "util/status.h"

namespace himag {
namespace {

// The vertices with these ids: ascending, without repeats.
absl::StatusOr<std::vector<uint32_t>> VerticesOf(
    std::span<const std::string_view> ids, const ScoringGraph& graph) {
  std::vector<uint32_t> vertices;
  for (const std::string_view id : ids) {
    const uint32_t node = graph.nodes().Find(id);
    if (node == kNone) return NotFound("the graph has no node {}", Quoted(id));
    vertices.push_back(graph.ranks()[node]);
  }
  std::ranges::sort(vertices);
  vertices.erase(std::ranges::unique(vertices).begin(), vertices.end());
  return vertices;
}

}  // namespace

absl::StatusOr<LocalResult> ClusterAround(const LocalTask& task,
                                          ScoringGraph& graph,
                                          const Context& context) {
  ASSIGN_OR_RETURN(const auto seeds, VerticesOf(task.ids, graph));
  ASSIGN_OR_RETURN(auto members, VerticesOf(task.example_ids, graph));
  ASSIGN_OR_RETURN(const auto edges, graph.Edges(context));
  const Network network(edges, graph.size());
  const std::vector<uint32_t> region = GrowRegion(
      network, seeds, std::min<int64_t>(task.region_size, graph.size()));
  const LocalProblem problem = {network, region, task.epsilon};

  Fit fit = {.resolution = task.alpha.value_or(0)};
  if (!task.alpha) {
    LocalCluster example = {.cut = task.example_cut,
                            .volume = task.example_volume};
    if (!members.empty()) example = MeasureCluster(network, std::move(members));
    ASSIGN_OR_RETURN(fit,
                     LearnAlpha(problem, example.cut, example.volume, context));
  }
  ASSIGN_OR_RETURN(LocalCluster cluster,
                   FindLocalCluster(problem, fit.resolution, context));
  return LocalResult{std::move(cluster), fit, region.size()};
}

}  // namespace himag
