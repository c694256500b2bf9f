#include "engine/vectors/vector_cohesion.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "engine/cohesion.h"
#include "engine/vectors/kernels.h"

namespace himag {
namespace {

// Sums of some vectors, from which their mean squared distance follows. It is
// measured from the first of them, since the origin may be far away.
class VectorSpread {
 public:
  explicit VectorSpread(const VectorTable& table)
      : table_(table),
        sums_(table.space().dimension),
        first_(table.space().dimension) {}

  void Add(uint32_t node) {
    if (const VectorRow row = table_.RowOf(node)) waiting_.push_back(row);
  }

  // Over all pairs of the vectors.
  double MeanSquaredDistance() {
    AddWaiting();
    if (!has_pairs()) return 0;
    const double squared_sum = SumOfSquares(
        sums_.size(), [&](size_t i) { return sums_[i] - count_ * first_[i]; });
    const double all_pairs = std::max(count_ * squares_ - squared_sum, 0.0);
    return all_pairs / (count_ * (count_ - 1) / 2);
  }

  bool has_pairs() const { return count_ + waiting_.size() >= 2; }

  void Clear() {
    std::ranges::fill(sums_, 0);
    count_ = 0;
    squares_ = 0;
  }

 private:
  void AddWaiting() {
    constexpr size_t kRowsAhead = 4;
    const VectorSpace& space = table_.space();
    for (size_t place = 0; place < waiting_.size(); ++place) {
      if (place + kRowsAhead < waiting_.size())
        space.Prefetch(waiting_[place + kRowsAhead]);
      AddRow(space.metric, waiting_[place], sums_);
      if (count_ == 0) {
        first_row_ = waiting_[place];
        first_ = sums_;
      }
      squares_ += space.SquaredDistance(waiting_[place], first_row_);
      ++count_;
    }
    waiting_.clear();
  }

  const VectorTable& table_;
  std::vector<VectorRow> waiting_;  // Rows wait so that they can be prefetched.
  std::vector<double> sums_;        // By coordinate.
  std::vector<double> first_;
  VectorRow first_row_ = nullptr;
  double count_ = 0;
  double squares_ = 0;  // Of the distances from the first.
};

class alignas(64) VectorSums final : public MemberSums {
 public:
  // `spread_of_all` is the mean squared distance of all nodes.
  VectorSums(const VectorTable& table, double spread_of_all)
      : spread_(table),
        metric_(table.space().metric),
        spread_of_all_(spread_of_all) {}

  void Add(uint32_t node) override { spread_.Add(node); }
  void Clear() override { spread_.Clear(); }

  double Cohesion() override {
    const double spread = spread_.MeanSquaredDistance();
    if (spread == 0) return spread_.has_pairs() ? 1 : 0;
    return std::max(0.0, metric_ == Metric::kCosine
                             ? CosineAt(spread)
                             : 1 - std::sqrt(spread / spread_of_all_));
  }

 private:
  VectorSpread spread_;
  const Metric metric_;
  const double spread_of_all_;
};

}  // namespace

void SetCohesionFromVectors(const VectorTable& table, const NodeLog& nodes,
                            int threads, Hierarchy& hierarchy) {
  VectorSpread all(table);
  if (table.space().metric == Metric::kEuclidean) {
    // By id, so that rounding does not depend on the order of arrival.
    for (const uint32_t node : IdOrder().Sort(nodes)) all.Add(node);
  }
  const double spread_of_all = all.MeanSquaredDistance();
  SetCohesionFromSums(
      [&] { return std::make_unique<VectorSums>(table, spread_of_all); },
      threads, hierarchy);
}

}  // namespace himag
