#include "engine/topics/voiced_graph.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace himag {
namespace {

constexpr double kLeastWeight = 1e-30;  // Products of weights must not be 0.
// The distance of this neighbour is a vertex's unit of length.
constexpr size_t kUnitNeighbor = 3;

double LengthOfEdge(double weight) {
  return (1 - weight) / std::max(weight, kLeastWeight);
}

// For each vertex, the square root of its unit of length.
std::vector<double> RootsOfUnits(const Graph& graph, const Voices& voices) {
  // By vertex: its highest weights, in descending order.
  std::vector<std::array<double, kUnitNeighbor>> highest(graph.size());
  for (const auto& [a, b, weight] : graph.edges) {
    for (const uint32_t end : {a, b}) {
      if (weight <= highest[end].back() || voices.AreOne(a, b)) continue;
      double lower = weight;
      for (double& kept : highest[end]) {
        if (lower > kept) std::swap(lower, kept);
      }
    }
  }
  std::vector<double> roots(graph.size());
  for (size_t vertex = 0; vertex < roots.size(); ++vertex) {
    for (const double weight : highest[vertex]) {
      if (weight > 0) roots[vertex] = std::sqrt(LengthOfEdge(weight));
    }
  }
  return roots;
}

Network LinkVoices(const MethodInput& input, const Voices& voices) {
  const std::vector<double> discounts = voices.Discounts(input.graph.edges);
  const bool of_vectors = IsOfVectors(input);
  std::vector<double> roots;
  if (of_vectors) roots = RootsOfUnits(input.graph, voices);
  const auto joins_voices = [&](const Edge& edge) {
    return !voices.AreOne(edge.a, edge.b);
  };
  const auto weigh = [&](const Edge& edge) {
    auto [a, b, weight] = edge;
    if (of_vectors) {
      weight = std::min(1.0, roots[a] * roots[b] / LengthOfEdge(weight));
    }
    return std::max(weight * discounts[a] * discounts[b], kLeastWeight);
  };
  return {input.graph.edges, input.graph.size(), joins_voices, weigh};
}

}  // namespace

VoicedGraph::VoicedGraph(const MethodInput& input)
    : voices(input),
      network(LinkVoices(input, voices)),
      degrees(network.size()) {
  double total_weight = 0;
  double volume = 0;
  for (uint32_t vertex = 0; vertex < network.size(); ++vertex) {
    double degree = 0;
    network.ForEachNeighbor(vertex, [&](uint32_t other, double weight) {
      degree += weight;
      if (other > vertex) total_weight += weight;
    });
    degrees[vertex] = degree;
    volume += degree;
  }
  if (volume > 0) neutral_lambda = 2 * total_weight / volume / volume;
}

std::vector<double> VoicedGraph::WeightsWithin(const Partition& groups) const {
  std::vector<double> weights(network.size());
  for (uint32_t vertex = 0; vertex < network.size(); ++vertex) {
    double within = 0;
    network.ForEachNeighbor(vertex, [&](uint32_t other, double weight) {
      within += weight * (groups[other] == groups[vertex]);
    });
    weights[vertex] = within;
  }
  return weights;
}

}  // namespace himag
