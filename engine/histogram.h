// How many pairs of nodes have each weight.

#ifndef HIMAG_ENGINE_HISTOGRAM_H_
#define HIMAG_ENGINE_HISTOGRAM_H_

#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_map.h"

namespace himag {

class Histogram {
 public:
  struct Bar {
    double weight;
    uint64_t pairs;

    bool operator==(const Bar&) const = default;
  };

  // Collects counts in any order.
  class Builder {
   public:
    void Add(double weight, uint64_t pairs) { pairs_[weight] += pairs; }
    size_t size() const { return pairs_.size(); }
    Histogram Build() const;

   private:
    absl::flat_hash_map<double, uint64_t> pairs_;
  };

  Histogram() = default;
  // `bars` descend strictly by weight.
  explicit Histogram(std::vector<Bar> bars) : bars_(std::move(bars)) {}

  void Add(const Histogram& other);

  const std::vector<Bar>& bars() const { return bars_; }
  uint64_t Total() const;

 private:
  std::vector<Bar> bars_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_HISTOGRAM_H_
