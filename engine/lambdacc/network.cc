#include "engine/lambdacc/network.h"

#include <algorithm>
#include <utility>

#include "engine/lambdacc/weight_sums.h"

namespace himag {

Network::Network(std::span<const Edge> edges, uint32_t nodes)
    : Network(
          edges, nodes, [](const Edge&) { return true; },
          [](const Edge& edge) { return edge.weight; }) {}

void Network::Aggregate(const Network& fine, const Partition& parts,
                        uint32_t count) {
  std::vector<uint32_t> first(count, kNone);
  std::vector<uint32_t> next(parts.size());
  for (uint32_t node = parts.size(); node-- > 0;) {
    next[node] = std::exchange(first[parts[node]], node);
  }
  const size_t most_arcs = std::min(fine.arcs(), size_t{count} * count);
  if (most_arcs > neighbors_.size()) {
    neighbors_ = Buffer<uint32_t>(most_arcs);
    weights_ = Buffer<double>(most_arcs);
  }
  offsets_.assign(1, 0);
  WeightSums sums(count);
  size_t added = 0;
  for (uint32_t part = 0; part < count; ++part) {
    for (uint32_t node = first[part]; node != kNone; node = next[node]) {
      fine.ForEachNeighbor(node, [&](uint32_t other, double weight) {
        sums.Add(parts[other], weight);
      });
    }
    sums.Drain([&](uint32_t other, double weight) {
      if (other == part) return;
      neighbors_[added] = other;
      weights_[added++] = weight;
    });
    offsets_.push_back(added);
  }
}

}  // namespace himag
