// A graph as lists of neighbours, for the methods that walk it.

#ifndef HIMAG_ENGINE_ADJACENCY_H_
#define HIMAG_ENGINE_ADJACENCY_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/graph.h"

namespace himag {

struct AdjacentVertex {
  uint32_t vertex;
  double weight;
};

// Immutable, and independent of the edges that it was made from.
class Adjacency {
 public:
  // Each list keeps the order of `edges`, and has a loop once. Weights below
  // 1e-100 are raised to it, so that their squares and reciprocals are ordinary
  // numbers.
  Adjacency(uint32_t vertices, std::span<const Edge> edges);

  static uint64_t Bytes(uint64_t vertices, uint64_t edges) {
    return 2 * (vertices * sizeof(double) + edges * sizeof(AdjacentVertex));
  }

  uint32_t size() const { return static_cast<uint32_t>(degrees_.size()); }

  std::span<const AdjacentVertex> operator[](uint32_t vertex) const {
    return {neighbors_.data() + offsets_[vertex],
            neighbors_.data() + offsets_[vertex + 1]};
  }

  // The sum of the weights at `vertex`.
  double degree(uint32_t vertex) const { return degrees_[vertex]; }

  // The vertices that have an edge, ascending.
  std::vector<uint32_t> LinkedVertices() const;

 private:
  std::vector<size_t> offsets_;
  Buffer<AdjacentVertex> neighbors_;
  std::vector<double> degrees_;
};

// For each vertex, the one vertex that stands for its connected component.
std::vector<uint32_t> ConnectedComponents(uint32_t vertices,
                                          std::span<const Edge> edges);

}  // namespace himag

#endif  // HIMAG_ENGINE_ADJACENCY_H_
