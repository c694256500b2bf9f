#include "engine/lambdacc/objective.h"

#include <algorithm>
#include <numeric>

#include "engine/scores/structure.h"

namespace himag {

Objective::Objective(std::span<const Edge> edges, uint32_t nodes,
                     NodeWeights weights)
    : edges_(edges),
      network_(edges, nodes),
      masses_(weights == NodeWeights::kDegree ? Degrees(edges, nodes)
                                              : std::vector(nodes, 1.0)) {}

double Objective::NeutralLambda() const {
  double weight = 0;
  for (const Edge& edge : edges_) weight += edge.weight;
  const double mass = std::accumulate(masses_.begin(), masses_.end(), 0.0);
  return edges_.empty() ? 1 : 2 * weight / mass / mass;
}

double Objective::Cost(double lambda,
                       std::span<const uint32_t> clusters) const {
  // What all nodes would pay alone, less the attraction of the joined pairs.
  double cost = 0;
  for (const auto& [a, b, weight] : edges_) {
    cost += std::max(0.0, Attraction(lambda, a, b, weight));
    if (clusters[a] != kNone && clusters[a] == clusters[b]) cost -= weight;
  }
  std::vector<double> mass_so_far(GroupSizes(clusters).size());
  for (size_t node = 0; node < clusters.size(); ++node) {
    if (clusters[node] == kNone) continue;
    cost += lambda * masses_[node] * mass_so_far[clusters[node]];
    mass_so_far[clusters[node]] += masses_[node];
  }
  return std::max(0.0, cost);
}

}  // namespace himag
