#include "engine/scores/structure.h"

#include <algorithm>

namespace himag {
namespace {

struct Weights {
  uint32_t size = 0;
  double inside = 0;
  double cut = 0;

  double volume() const { return 2 * inside + cut; }
};

std::vector<Weights> Weigh(std::span<const Edge> edges,
                           std::span<const uint32_t> clusters) {
  std::vector<Weights> weights;
  for (const uint32_t size : GroupSizes(clusters)) weights.push_back({size});
  for (const Edge& edge : edges) {
    const uint32_t a = clusters[edge.a];
    const uint32_t b = clusters[edge.b];
    if (a != kNone)
      (a == b ? weights[a].inside : weights[a].cut) += edge.weight;
    if (b != kNone && b != a) weights[b].cut += edge.weight;
  }
  return weights;
}

double TotalVolume(std::span<const Edge> edges) {
  double volume = 0;
  for (const Edge& edge : edges) volume += 2 * edge.weight;
  return volume;
}

}  // namespace

std::vector<double> Degrees(std::span<const Edge> edges, size_t nodes) {
  std::vector<double> degrees(nodes);
  for (const Edge& edge : edges) {
    degrees[edge.a] += edge.weight;
    degrees[edge.b] += edge.weight;
  }
  return degrees;
}

double Modularity(std::span<const Edge> edges, Partition clusters) {
  if (edges.empty()) return 0;
  Renumber(clusters);
  const double total = TotalVolume(edges);
  double modularity = 0;
  for (const Weights& cluster : Weigh(edges, clusters)) {
    const double share = cluster.volume() / total;
    modularity += 2 * cluster.inside / total - share * share;
  }
  return modularity;
}

double MeanConductance(std::span<const Edge> edges,
                       std::span<const uint32_t> clusters) {
  const double total = TotalVolume(edges);
  double sum = 0;
  size_t count = 0;
  for (const Weights& cluster : Weigh(edges, clusters)) {
    if (cluster.size > 0) ++count;
    if (cluster.cut == 0) continue;
    // The rest holds the cut too, though rounding may hide that.
    const double rest = std::max(total - cluster.volume(), cluster.cut);
    sum += cluster.cut / std::min(cluster.volume(), rest);
  }
  return count > 0 ? sum / count : 0;
}

std::vector<double> MeanPairWeights(std::span<const Edge> edges,
                                    std::span<const uint32_t> clusters) {
  std::vector<double> means;
  for (const Weights& cluster : Weigh(edges, clusters)) {
    const double pairs = cluster.size * (cluster.size - 1.0) / 2;
    means.push_back(pairs > 0 ? cluster.inside / pairs : 0);
  }
  return means;
}

}  // namespace himag
