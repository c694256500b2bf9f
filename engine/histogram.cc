#include "engine/histogram.h"

#include <algorithm>

namespace himag {

Histogram Histogram::Builder::Build() const {
  std::vector<Bar> bars;
  bars.reserve(pairs_.size());
  for (const auto& [weight, pairs] : pairs_) bars.push_back({weight, pairs});
  std::ranges::sort(bars, std::greater(), &Bar::weight);
  return Histogram(std::move(bars));
}

void Histogram::Add(const Histogram& other) {
  std::vector<Bar> sum;
  sum.reserve(bars_.size() + other.bars_.size());
  auto mine = bars_.begin();
  for (Bar bar : other.bars_) {
    while (mine != bars_.end() && mine->weight > bar.weight) {
      sum.push_back(*mine++);
    }
    if (mine != bars_.end() && mine->weight == bar.weight) {
      bar.pairs += mine++->pairs;
    }
    sum.push_back(bar);
  }
  sum.insert(sum.end(), mine, bars_.end());
  bars_ = std::move(sum);
}

uint64_t Histogram::Total() const {
  uint64_t total = 0;
  for (const Bar& bar : bars_) total += bar.pairs;
  return total;
}

}  // namespace himag
