#include "engine/topics/arrivals.h"

#include <algorithm>

#include "engine/lambdacc/weight_sums.h"

namespace himag {
namespace {

// The share of its weight on edges to new vertices that unsettles an old one.
constexpr double kUnsettlingShare = 0.2;
constexpr int kMostArrivalSweeps = 6;

}  // namespace

std::optional<uint64_t> CountUnreviewed(const TopicPlacement& before) {
  const uint64_t unreviewed =
      before.unreviewed + std::ranges::count(before.known, false);
  if (CountGroups(before.topics) == 0 ||
      2 * unreviewed >= before.known.size()) {
    return std::nullopt;
  }
  return unreviewed;
}

std::vector<bool> FindUnsettled(const VoicedGraph& graph,
                                const std::vector<bool>& known) {
  std::vector<double> new_weights(known.size());
  for (uint32_t vertex = 0; vertex < known.size(); ++vertex) {
    if (known[vertex]) continue;
    graph.network.ForEachNeighbor(vertex, [&](uint32_t other, double weight) {
      new_weights[other] += weight;
    });
  }
  std::vector<bool> unsettled(known.size());
  for (uint32_t vertex = 0; vertex < known.size(); ++vertex) {
    const double enough = kUnsettlingShare * graph.degrees[vertex];
    unsettled[vertex] = !known[vertex] || new_weights[vertex] > enough;
  }
  return unsettled;
}

Partition ExtendGroups(const VoicedGraph& graph, double lambda,
                       Partition groups, const std::vector<bool>& unsettled) {
  const std::vector<double>& masses = graph.degrees;
  std::vector<double> totals(Renumber(groups));
  for (size_t vertex = 0; vertex < groups.size(); ++vertex) {
    totals[groups[vertex]] += masses[vertex];
  }
  WeightSums weights(totals.size());
  bool moved = true;
  for (int sweep = 0; moved && sweep < kMostArrivalSweeps; ++sweep) {
    moved = false;
    for (uint32_t vertex = 0; vertex < groups.size(); ++vertex) {
      if (!unsettled[vertex]) continue;
      graph.network.ForEachNeighbor(vertex, [&](uint32_t other, double weight) {
        weights.Add(groups[other], weight);
      });
      const uint32_t from = groups[vertex];
      const double repulsion = lambda * masses[vertex];
      totals[from] -= masses[vertex];
      double best = weights[from] - repulsion * totals[from];
      weights.Drain([&](uint32_t group, double weight) {
        const double attraction = weight - repulsion * totals[group];
        if (attraction <= best) return;
        best = attraction;
        groups[vertex] = group;
      });
      totals[groups[vertex]] += masses[vertex];
      moved |= groups[vertex] != from;
    }
  }
  return groups;
}

}  // namespace himag
