#include "engine/lambdacc/division.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/lambdacc/leiden.h"
#include "util/status.h"

namespace himag {
namespace {

// From one try to the next, λ grows by this factor.
constexpr double kLambdaStep = 1.25;
constexpr int kMostTries = 200;

// Divides a graph of `size` nodes, two or more, into at least two parts.
absl::StatusOr<Partition> Divide(std::span<const Edge> edges, uint32_t size,
                                 NodeWeights weights, const Context& context) {
  const Objective objective(edges, size, weights);
  double lambda = objective.NeutralLambda();
  for (int tries = 0; tries < kMostTries; ++tries) {
    ASSIGN_OR_RETURN(Partition parts, Leiden(objective, lambda,
                                             Partition(size, kNone), context));
    if (std::ranges::max(parts) > 0) return parts;
    lambda *= kLambdaStep;
  }
  Partition alone(size);
  std::iota(alone.begin(), alone.end(), 0);
  return alone;
}

// `clusters`, with each that has more than `max_size` nodes divided once.
absl::StatusOr<Partition> NextLevel(std::span<const Edge> edges,
                                    NodeWeights weights, Partition clusters,
                                    uint64_t max_size, const Context& context) {
  const std::vector<std::vector<uint32_t>> members = MembersOfGroups(clusters);
  std::vector<uint32_t> places(
      clusters.size());  // Among the cluster's members.
  for (const std::vector<uint32_t>& nodes : members) {
    for (uint32_t i = 0; i < nodes.size(); ++i) places[nodes[i]] = i;
  }
  std::vector<std::vector<Edge>> inner(members.size());
  for (const auto& [a, b, weight] : edges) {
    if (clusters[a] == clusters[b] && members[clusters[a]].size() > max_size)
      inner[clusters[a]].push_back({places[a], places[b], weight});
  }

  auto unused = static_cast<uint32_t>(members.size());
  for (size_t cluster = 0; cluster < members.size(); ++cluster) {
    const std::vector<uint32_t>& nodes = members[cluster];
    if (nodes.size() <= max_size) continue;
    ASSIGN_OR_RETURN(const Partition parts,
                     Divide(inner[cluster], nodes.size(), weights, context));
    for (size_t i = 0; i < nodes.size(); ++i)
      clusters[nodes[i]] = unused + parts[i];
    unused += std::ranges::max(parts) + 1;
  }
  Renumber(clusters);
  return clusters;
}

}  // namespace

absl::StatusOr<std::vector<Partition>> DivideLarge(std::span<const Edge> edges,
                                                   NodeWeights weights,
                                                   Partition clusters,
                                                   uint64_t max_size,
                                                   const Context& context) {
  const auto too_large = [&](uint32_t size) { return size > max_size; };
  std::vector<Partition> levels = {std::move(clusters)};
  while (max_size > 0 &&
         std::ranges::any_of(GroupSizes(levels.back()), too_large)) {
    // The caller's edges and network, the inner edges with room to grow, and
    // Leiden's three networks; and for each node its state and its levels.
    RETURN_IF_ERROR(context.CheckMemory(
        "dividing large clusters",
        (4 * sizeof(Edge) + 4 * 24) * edges.size() +
            (300 + sizeof(uint32_t) * levels.size()) * levels[0].size()));
    ASSIGN_OR_RETURN(Partition finer, NextLevel(edges, weights, levels.back(),
                                                max_size, context));
    levels.push_back(std::move(finer));
  }
  return levels;
}

}  // namespace himag
