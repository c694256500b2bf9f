// The weighted, undirected graph that every method clusters.

#ifndef HIMAG_ENGINE_GRAPH_H_
#define HIMAG_ENGINE_GRAPH_H_

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>
#include <span>

#include "absl/status/status.h"
#include "engine/buffer.h"

namespace himag {

// No node, row, cluster or other index.
inline constexpr uint32_t kNone = std::numeric_limits<uint32_t>::max();

struct Edge {
  uint32_t a;
  uint32_t b;
  double weight;  // In (0, 1].

  bool operator==(const Edge&) const = default;
};

using EdgeList = Buffer<Edge>;

// What a refresh holds for each edge at its peak: the edge, its copy in weight
// order, its encoding, and slack.
inline constexpr uint64_t kPeakBytesPerEdge = 48;

// Receives edges from several threads at once, each with its own `worker` below
// Context::threads. An error stops the join.
using EdgeSink =
    std::function<absl::Status(std::span<const Edge> edges, int worker)>;

// One memmove, where insert() would construct edge by edge.
inline void Append(std::span<const Edge> edges, EdgeList& list) {
  const size_t size = list.size();
  list.resize(size + edges.size());
  std::copy(edges.begin(), edges.end(), list.data() + size);
}

// A view of a graph whose vertices are 0 to size() - 1. Each edge is listed
// once, in any order and direction.
//
// A vertex stands for a group of twins: nodes that have the same edges. An
// edge joins every node of one group with every node of the other, and a loop
// joins the nodes of one group with each other. A vertex has a loop just if it
// has two nodes or more and any edge, and none of its edges is stronger than
// its loop. A vertex with no nodes has no edges.
struct Graph {
  std::span<const uint32_t> twins;  // How many nodes each vertex stands for.
  std::span<const Edge> edges;

  uint32_t size() const { return static_cast<uint32_t>(twins.size()); }

  // How many neighbours an edge from `from` to `to` gives each node of `from`.
  uint32_t Neighbors(uint32_t from, uint32_t to) const {
    return twins[to] - (from == to ? 1 : 0);
  }

  // How many pairs of nodes `edge` joins.
  uint64_t Pairs(const Edge& edge) const {
    const uint64_t ordered =
        uint64_t{twins[edge.a]} * Neighbors(edge.a, edge.b);
    return edge.a == edge.b ? ordered / 2 : ordered;
  }
};

}  // namespace himag

#endif  // HIMAG_ENGINE_GRAPH_H_
