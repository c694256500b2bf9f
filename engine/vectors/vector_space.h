// The form in which vectors are held, and the distance between two of them.

#ifndef HIMAG_ENGINE_VECTORS_VECTOR_SPACE_H_
#define HIMAG_ENGINE_VECTORS_VECTOR_SPACE_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "engine/data/vectors.h"

namespace himag {

// A vector as a row of 4-byte words. Under the Euclidean metric they are its
// floats. Under the cosine it is scaled to kUnitLength and rounded; each word
// holds two coordinates, and a last one the sum of their squares.
using VectorRow = const std::byte*;

inline constexpr double kUnitLength = 1 << 14;

// A number that rises with the distance between two vectors, from 0 for copies.
// Under the cosine it is the squared distance between their rows, and under the
// Euclidean metric the bits of the distance as a float. It depends on nothing
// but the two vectors, whatever the processor.
using Distance = int32_t;

// Above every distance.
inline constexpr Distance kNoDistance = std::numeric_limits<Distance>::max();

// The cosine of two vectors whose rows are so far apart.
inline double CosineAt(double squared_distance) {
  return 1 - squared_distance / (2 * kUnitLength * kUnitLength);
}

// The sum of the squares of `term(i)` for each i below `count`, in a fixed
// order.
template <typename Term>
double SumOfSquares(size_t count, Term term) {
  constexpr size_t kRun = 8;  // The compiler vectorises loops of a fixed size.
  std::array<double, kRun> sums{};
  size_t i = 0;
  for (; i + kRun <= count; i += kRun) {
    for (size_t j = 0; j < kRun; ++j) sums[j] += term(i + j) * term(i + j);
  }
  double sum = 0;
  for (; i < count; ++i) sum += term(i) * term(i);
  for (const double part : sums) sum += part;
  return sum;
}

struct VectorSpace {
  static constexpr size_t kWordBytes = 4;

  // The words of a row that hold coordinates.
  size_t coordinate_words() const {
    return metric == Metric::kCosine ? (dimension + 1) / 2 : dimension;
  }
  size_t words() const {
    return coordinate_words() + (metric == Metric::kCosine ? 1 : 0);
  }
  size_t row_bytes() const { return words() * kWordBytes; }

  // Writes row_bytes(). Under the cosine, a zero vector stays zero.
  void Encode(std::span<const float> vector, std::byte* row) const;

  // Asks the processor to fetch `row`.
  void Prefetch(VectorRow row) const {
    constexpr size_t kCacheLine = 64;
    const size_t size = row_bytes();
    for (size_t at = 0; at < size; at += kCacheLine)
      __builtin_prefetch(row + at);
    __builtin_prefetch(row + size - 1);
    asm volatile("");  // GCC drops calls of a function that only prefetches.
  }

  // Of the coordinates in the rows.
  double SquaredDistance(VectorRow a, VectorRow b) const;
  // Under the Euclidean metric, a VectorPanel may differ in the last bits.
  Distance Between(VectorRow a, VectorRow b) const;

  bool operator==(const VectorSpace&) const = default;

  Metric metric = Metric::kCosine;
  uint32_t dimension = 0;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_VECTOR_SPACE_H_
