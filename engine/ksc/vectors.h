// Points in the eigenspace, and the dot products between them.

#ifndef HIMAG_ENGINE_KSC_VECTORS_H_
#define HIMAG_ENGINE_KSC_VECTORS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"

namespace himag::ksc {

// A matrix with a vector in each row.
class Vectors {
 public:
  Vectors() = default;
  // All zero.
  Vectors(size_t size, uint32_t dimensions)
      : size_(static_cast<uint32_t>(size)),
        dimensions_(dimensions),
        values_(size * dimensions) {}

  uint32_t size() const { return size_; }
  uint32_t dimensions() const { return dimensions_; }

  std::span<float> operator[](size_t row) {
    return {values_.data() + row * dimensions_, dimensions_};
  }
  std::span<const float> operator[](size_t row) const {
    return {values_.data() + row * dimensions_, dimensions_};
  }

  // A copy of `rows`, in that order.
  Vectors Gather(std::span<const uint32_t> rows) const;

  // The mean of each group up to the highest in `labels`, which has a group or
  // kNone for each row.
  Vectors Means(std::span<const uint32_t> labels) const;

 private:
  uint32_t size_ = 0;
  uint32_t dimensions_ = 0;
  std::vector<float> values_;
};

// to += factor * from.
void AddScaled(std::span<float> to, double factor, std::span<const float> from);

double Dot(std::span<const float> a, std::span<const float> b);

// Some rows of a matrix, which must outlive this.
struct Block {
  // Up to `most` rows from `first` on.
  Block(const Vectors& vectors, size_t first, size_t most);

  const float* values;
  uint32_t size;
  uint32_t dimensions;
};

// Loads OpenBLAS, once. Linking it would cost every start of the programs a few
// milliseconds and a pool of threads, whatever the method. Thread-safe.
absl::Status LoadBlas();

// Row i, column j of the result is the product of a's row i and b's row j. It
// runs on the calling thread alone. LoadBlas() has succeeded.
Vectors DotProducts(const Block& a, const Block& b);

}  // namespace himag::ksc

#endif  // HIMAG_ENGINE_KSC_VECTORS_H_
