// Kruskal's algorithm, a bin at a time. Nearly all edges lie inside a component
// by the time their bin comes, and are dropped without being sorted.

#include "engine/himag/forest.h"

#include <algorithm>

#include "engine/disjoint_sets.h"

namespace himag {

std::vector<ForestEdge> SpanningForest(const BinnedGraph& graph,
                                       std::span<const double> births) {
  const std::vector<WeightBins::Bin>& bins = graph.weights.bins();
  std::vector<ForestEdge> forest;
  DisjointSets components(graph.size());
  std::vector<std::vector<ForestEdge>> waiting(bins.size());  // By bond.
  for (size_t index = 0; index < bins.size(); ++index) {
    const bool mixed = bins[index].mixed();
    const auto offer = [&](const ForestEdge& link) {
      if (components.Unite(link.edge.a, link.edge.b)) forest.push_back(link);
    };
    for (const Edge& edge : graph.EdgesOf(bins[index])) {
      if (components.Connected(edge.a, edge.b)) continue;
      const double bond =
          std::min({edge.weight, births[edge.a], births[edge.b]});
      if (bond == edge.weight && !mixed) {
        offer({edge, bond});
      } else if (bond > 0) {
        waiting[graph.weights.IndexOf(bond)].push_back({edge, bond});
      }
    }
    std::vector<ForestEdge> due = std::move(waiting[index]);
    if (mixed) std::ranges::sort(due, std::greater(), &ForestEdge::bond);
    for (const ForestEdge& link : due) offer(link);
  }
  return forest;
}

}  // namespace himag
