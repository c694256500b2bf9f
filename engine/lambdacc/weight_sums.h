// A sparse sum, for the inner loops that look at a node's neighbours.

#ifndef HIMAG_ENGINE_LAMBDACC_WEIGHT_SUMS_H_
#define HIMAG_ENGINE_LAMBDACC_WEIGHT_SUMS_H_

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace himag {

// Sums the weights of some edges by the cluster at their far end.
class WeightSums {
 public:
  explicit WeightSums(uint32_t clusters)
      : sums_(clusters), touched_(size_t{clusters} + 1) {}

  // No branch, since one would be mispredicted often. Weights are positive.
  void Add(uint32_t cluster, double weight) {
    touched_[count_] = cluster;
    count_ += sums_[cluster] == 0;
    sums_[cluster] += weight;
  }

  double operator[](uint32_t cluster) const { return sums_[cluster]; }

  // Calls `visit(cluster, sum)` for each, and forgets them.
  template <typename Visit>
  void Drain(Visit visit) {
    for (size_t i = 0; i < count_; ++i) {
      visit(touched_[i], std::exchange(sums_[touched_[i]], 0));
    }
    count_ = 0;
  }

 private:
  std::vector<double> sums_;
  std::vector<uint32_t> touched_;
  size_t count_ = 0;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_LAMBDACC_WEIGHT_SUMS_H_
