// The edges that lists of nearest vectors give, and their weights.

#ifndef HIMAG_ENGINE_VECTORS_VECTOR_EDGES_H_
#define HIMAG_ENGINE_VECTORS_VECTOR_EDGES_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/graph.h"
#include "engine/vectors/nearest_lists.h"

namespace himag {

// How alike two vectors are. Under the cosine it is their cosine. Under the
// Euclidean metric it is 1 / (1 + (distance / scale)²), where the scale is the
// median distance from a vector to its tenth neighbour.
class VectorWeights {
 public:
  // What one node says of the scale, given its `distances` to its nearest,
  // ascending. Copies do not count, so it is 0 if it has only those.
  static Distance ScaleAround(std::span<const Distance> distances);

  // `scales` has a result of ScaleAround() for each node, or for a sample.
  VectorWeights(Metric metric, std::vector<Distance> scales);

  // At most 1. Only a cosine can be 0 or less.
  double At(Distance distance) const {
    if (metric_ == Metric::kCosine) return CosineAt(distance);
    const double ratio = std::bit_cast<float>(distance) / scale_;
    return 1 / (1 + ratio * ratio);
  }

 private:
  Metric metric_;
  double scale_ = 1;
};

// Two nodes have an edge if either is a neighbour of the other, and their
// weight is above 0. Each edge is owned by one of its ends.
class VectorEdges {
 public:
  // `lists` must outlive it, unchanged.
  VectorEdges(const NearestLists& lists, Metric metric, int threads);

  uint64_t size() const { return begins_.back(); }
  void AppendEdgesOf(uint32_t node, EdgeList& edges) const;
  EdgeList ListAll(int threads) const;

 private:
  uint32_t OwnedPlaces(uint32_t node, std::span<const Distance> radii) const;
  void WriteEdgesOf(uint32_t node, Edge* out) const;

  const NearestLists& lists_;
  const VectorWeights weights_;
  std::vector<uint32_t> owned_;   // By node: a bit for each place in its list.
  std::vector<uint64_t> begins_;  // By node: the edges that lower nodes own.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_VECTOR_EDGES_H_
