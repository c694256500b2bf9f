#include "engine/lambdacc/network.h"

#include <numeric>

namespace himag {

Network::Network(std::span<const Edge> edges, uint32_t nodes)
    : offsets_(size_t{nodes} + 1),
      neighbors_(2 * edges.size()),
      weights_(2 * edges.size()) {
  for (const Edge& edge : edges) {
    ++offsets_[edge.a + 1];
    ++offsets_[edge.b + 1];
  }
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
  std::vector<size_t> next = offsets_;
  for (const auto& [a, b, weight] : edges) {
    neighbors_[next[a]] = b;
    weights_[next[a]++] = weight;
    neighbors_[next[b]] = a;
    weights_[next[b]++] = weight;
  }
}

void Network::Reset(size_t most_arcs) {
  offsets_.assign(1, 0);
  added_ = 0;
  if (most_arcs <= neighbors_.size()) return;
  neighbors_ = Buffer<uint32_t>(most_arcs);
  weights_ = Buffer<double>(most_arcs);
}

}  // namespace himag
