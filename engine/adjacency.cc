#include "engine/adjacency.h"

#include <algorithm>
#include <numeric>

#include "engine/disjoint_sets.h"

namespace himag {

Adjacency::Adjacency(uint32_t vertices, std::span<const Edge> edges)
    : offsets_(size_t{vertices} + 1),
      neighbors_(2 * edges.size()),
      degrees_(vertices) {
  for (const Edge& edge : edges) {
    ++offsets_[edge.a + 1];
    if (edge.b != edge.a) ++offsets_[edge.b + 1];
  }
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
  std::vector<size_t> next = offsets_;
  for (const Edge& edge : edges) {
    const double weight = std::max(edge.weight, 1e-100);
    neighbors_[next[edge.a]++] = {edge.b, weight};
    degrees_[edge.a] += weight;
    if (edge.b == edge.a) continue;
    neighbors_[next[edge.b]++] = {edge.a, weight};
    degrees_[edge.b] += weight;
  }
}

std::vector<uint32_t> Adjacency::LinkedVertices() const {
  std::vector<uint32_t> linked;
  for (uint32_t vertex = 0; vertex < size(); ++vertex) {
    if (degrees_[vertex] > 0) linked.push_back(vertex);
  }
  return linked;
}

std::vector<uint32_t> ConnectedComponents(uint32_t vertices,
                                          std::span<const Edge> edges) {
  DisjointSets sets(vertices);
  for (const Edge& edge : edges) sets.Unite(edge.a, edge.b);
  std::vector<uint32_t> components(vertices);
  for (uint32_t v = 0; v < vertices; ++v) components[v] = sets.Find(v);
  return components;
}

}  // namespace himag
