// Edges in roughly descending order of weight.
//
// Sorting the edges would cost more than all the rest of HIMAG. Few of them
// need their exact place, so they are only sorted into bins, and each step
// sorts the few of a bin that matter to it.

#ifndef HIMAG_ENGINE_HIMAG_WEIGHT_BINS_H_
#define HIMAG_ENGINE_HIMAG_WEIGHT_BINS_H_

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "engine/graph.h"

namespace himag {

// Divides the range of weights into bins, strongest first, and counts the edges
// in each.
class WeightBins {
 public:
  struct Bin {
    size_t begin = 0;  // How many edges the bins before it have.
    size_t size = 0;
    double lowest = 1;
    double highest = 0;

    bool mixed() const { return lowest < highest; }
  };

  // `edges` must outlive this object.
  WeightBins(std::span<const Edge> edges, int threads);

  std::span<const Edge> edges() const { return edges_; }
  const std::vector<Bin>& bins() const { return bins_; }

  size_t IndexOf(double weight) const {
    return static_cast<int>(
        std::min(std::max((top_ - weight) * scale_, 0.0), last_index_));
  }

  // The bins that have edges, with those of one weight cut into small pieces.
  // Ties can be most of a graph, and the first few often make the rest
  // irrelevant.
  std::vector<Bin> Pieces() const;

  // Copies the edges in the order of their bins.
  EdgeList SortIntoBins() const;

 private:
  std::span<const Edge> Part(size_t part) const;

  std::span<const Edge> edges_;
  double top_ = 1;
  double scale_ = 1;
  double last_index_ = 0;
  std::vector<Bin> bins_;
  // The bins of each thread's part of the edges.
  std::vector<std::vector<Bin>> parts_;
};

// A graph with its edges sorted into bins.
struct BinnedGraph : Graph {
  const WeightBins& weights;

  std::span<const Edge> EdgesOf(const WeightBins::Bin& bin) const {
    return edges.subspan(bin.begin, bin.size);
  }
};

inline void SortStrongestFirst(std::span<Edge> edges) {
  std::ranges::sort(edges, std::greater(), &Edge::weight);
}

}  // namespace himag

#endif  // HIMAG_ENGINE_HIMAG_WEIGHT_BINS_H_
