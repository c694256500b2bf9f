// Adjacency lists. Unlike engine/adjacency.h they take 12 bytes an arc, and can
// be built again in place, as Leiden's aggregates are.

#ifndef HIMAG_ENGINE_LAMBDACC_NETWORK_H_
#define HIMAG_ENGINE_LAMBDACC_NETWORK_H_

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "engine/buffer.h"
#include "engine/graph.h"
#include "engine/partition.h"

namespace himag {

// An undirected graph without loops. Each edge is listed at both of its ends.
class Network {
 public:
  Network() = default;
  Network(std::span<const Edge> edges, uint32_t nodes);

  // Has the edges for which `keep(edge)` holds, with the weights `weigh(edge)`.
  template <typename Keep, typename Weigh>
  Network(std::span<const Edge> edges, uint32_t nodes, Keep keep, Weigh weigh)
      : offsets_(size_t{nodes} + 1) {
    for (const Edge& edge : edges) {
      if (!keep(edge)) continue;
      ++offsets_[edge.a + 1];
      ++offsets_[edge.b + 1];
    }
    std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
    neighbors_.resize(arcs());
    weights_.resize(arcs());
    std::vector<size_t> next = offsets_;
    for (const Edge& edge : edges) {
      if (!keep(edge)) continue;
      const double weight = weigh(edge);
      neighbors_[next[edge.a]] = edge.b;
      weights_[next[edge.a]++] = weight;
      neighbors_[next[edge.b]] = edge.a;
      weights_[next[edge.b]++] = weight;
    }
  }

  uint32_t size() const { return static_cast<uint32_t>(offsets_.size() - 1); }
  size_t arcs() const { return offsets_.back(); }

  // Calls `visit(neighbor, weight)` for each edge of `node`.
  template <typename Visit>
  void ForEachNeighbor(uint32_t node, Visit visit) const {
    const uint32_t* neighbors = neighbors_.data();
    const double* weights = weights_.data();
    const size_t end = offsets_[node + 1];
    for (size_t arc = offsets_[node]; arc < end; ++arc) {
      visit(neighbors[arc], weights[arc]);
    }
  }

  // Becomes the graph with a node for each of the `count` `parts` of another
  // graph, `fine`. No node of `fine` is background.
  void Aggregate(const Network& fine, const Partition& parts, uint32_t count);

 private:
  std::vector<size_t> offsets_ = {0};
  Buffer<uint32_t> neighbors_;
  Buffer<double> weights_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_LAMBDACC_NETWORK_H_
