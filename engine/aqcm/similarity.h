// The complete weighted graph that AQCM works on, and sums over its subsets.

#ifndef HIMAG_ENGINE_AQCM_SIMILARITY_H_
#define HIMAG_ENGINE_AQCM_SIMILARITY_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/buffer.h"
#include "engine/context.h"

namespace himag::aqcm {

// A set of points, ascending.
using Members = std::vector<uint32_t>;

Members Union(const Members& a, const Members& b);
Members Intersection(const Members& a, const Members& b);
Members Difference(const Members& a, const Members& b);

inline double Pairs(size_t points) {
  return 0.5 * static_cast<double>(points) * (static_cast<double>(points) - 1);
}

// A symmetric matrix with zeros on its diagonal. Entries are worked out in
// double precision and rounded once, so that equal similarities stay equal:
// seed selection would take rounding noise between them for a drop.
class Similarity {
 public:
  // The entries are not initialised.
  explicit Similarity(uint32_t size = 0)
      : size_(size), values_(size_t{size} * size) {}

  // A double, since it can exceed any integer.
  static double Bytes(double size) { return sizeof(float) * size * size; }

  uint32_t size() const { return size_; }

  std::span<float> operator[](uint32_t row) {
    return {values_.data() + size_t{row} * size_, size_};
  }
  std::span<const float> operator[](uint32_t row) const {
    return {values_.data() + size_t{row} * size_, size_};
  }

  // The sum of the similarities between `point` and `others`.
  double Sum(uint32_t point, std::span<const uint32_t> others) const;

  // The sum over all pairs of `members`.
  double PairSum(std::span<const uint32_t> members) const;

  // The mean over all pairs of `members`, and 1 for a single one.
  double Density(const Members& members) const;

  // The mean similarity of `point` to the `members` besides itself, and 0 if
  // there are none.
  double Contribution(uint32_t point, const Members& members) const;

  // Adds a row to `sums`, which has size() entries.
  void AddRow(uint32_t row, std::span<double> sums) const;

 private:
  uint32_t size_;
  Buffer<float> values_;
};

// For each of `points`, the indices of the `sets` that hold it.
std::vector<Members> Memberships(std::span<const Members> sets,
                                 uint32_t points);

// The contraction step. The similarity of two of `sets`, which may overlap, is
// the mean over the distinct pairs that have a point in each.
absl::StatusOr<Similarity> Contract(const Similarity& similarity,
                                    std::span<const Members> sets,
                                    const Context& context);

}  // namespace himag::aqcm

#endif  // HIMAG_ENGINE_AQCM_SIMILARITY_H_
