#include "engine/words/word_cohesion.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "engine/cohesion.h"

namespace himag {
namespace {

// The sum of the unit vectors of some posts. Its product with the vector of one
// more post is the sum of that post's cosines with them. Each thread's has
// lines of the CPU's cache to itself.
class alignas(64) UnitVectorSum final : public MemberSums {
 public:
  explicit UnitVectorSum(const PostWords& words)
      : words_(words), sums_(words.weights.size()), used_(sums_.size() + 1) {}

  void Add(uint32_t node) override {
    ++posts_;
    const std::span<const uint32_t> terms = words_.Of(node);
    double squared_length = 0;
    for (const uint32_t term : terms)
      squared_length += double{words_.weights[term]} * words_.weights[term];
    if (squared_length == 0) return;
    const double scale = 1 / std::sqrt(squared_length);
    double cosines = 0;
    size_t used_count = used_count_;
    for (const uint32_t term : terms) {
      const double part = words_.weights[term] * scale;
      const double sum = sums_[term];
      // Whether a term is new is a coin toss, so nothing branches on it.
      used_[used_count] = term;
      used_count +=
          static_cast<size_t>(sum == 0) & static_cast<size_t>(part > 0);
      cosines += part * sum;
      sums_[term] = sum + part;
    }
    cosines_ += cosines;
    used_count_ = used_count;
  }

  double Cohesion() override {
    if (posts_ < 2) return 0;
    return std::min(1.0, 2 * cosines_ / (posts_ * (posts_ - 1)));
  }

  void Clear() override {
    for (const uint32_t term : std::span(used_).first(used_count_))
      sums_[term] = 0;
    used_count_ = 0;
    posts_ = 0;
    cosines_ = 0;
  }

 private:
  const PostWords& words_;
  std::vector<double> sums_;    // By term.
  std::vector<uint32_t> used_;  // It starts with the terms that have a sum.
  size_t used_count_ = 0;
  double posts_ = 0;
  double cosines_ = 0;  // Of all pairs.
};

}  // namespace

void SetCohesionFromWords(const PostWords& words, int threads,
                          Hierarchy& hierarchy) {
  SetCohesionFromSums([&] { return std::make_unique<UnitVectorSum>(words); },
                      threads, hierarchy);
}

}  // namespace himag
