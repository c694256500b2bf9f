#include "engine/scores/pruning.h"

#include <algorithm>
#include <random>
#include <vector>

#include "engine/scores/structure.h"

namespace himag {
namespace {

// Keeps the nodes of each cluster that have the highest `merits`.
Partition Prune(Partition clusters, std::span<const double> merits,
                uint32_t keep) {
  // A node's place is the middle of its slice of its cluster, from 0 to 1.
  // Keeping the lowest places apportions `keep` as Sainte-Laguë's method does.
  std::vector<std::pair<double, uint32_t>> places;
  for (std::vector<uint32_t>& members : MembersOfGroups(clusters)) {
    std::stable_sort(
        members.begin(), members.end(),
        [&](uint32_t a, uint32_t b) { return merits[a] > merits[b]; });
    for (size_t rank = 0; rank < members.size(); ++rank) {
      places.emplace_back((rank + 0.5) / members.size(), members[rank]);
    }
  }
  std::sort(places.begin(), places.end());
  for (size_t i = keep; i < places.size(); ++i) {
    clusters[places[i].second] = kNone;
  }
  return clusters;
}

}  // namespace

Partition PruneByFlow(std::span<const Edge> edges, Partition clusters,
                      uint32_t keep) {
  std::vector<Edge> inside;
  for (const Edge& edge : edges) {
    if (clusters[edge.a] == clusters[edge.b]) inside.push_back(edge);
  }
  const std::vector<double> degrees = Degrees(inside, clusters.size());
  std::vector<double> flows(clusters.size());
  for (const auto& [a, b, weight] : inside) {
    flows[a] += weight * (degrees[b] - weight);
    flows[b] += weight * (degrees[a] - weight);
  }
  return Prune(std::move(clusters), flows, keep);
}

Partition PruneAtRandom(Partition clusters, uint32_t keep, uint64_t seed) {
  std::mt19937_64 random(seed);
  std::vector<double> lots(clusters.size());
  for (double& lot : lots) lot = static_cast<double>(random());
  return Prune(std::move(clusters), lots, keep);
}

}  // namespace himag
