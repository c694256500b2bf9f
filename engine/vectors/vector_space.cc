#include "engine/vectors/vector_space.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "util/assert.h"

namespace himag {
namespace {

int32_t SquaredDistanceOfCodes(const int16_t* a, const int16_t* b,
                               size_t count) {
  const auto square = [&](size_t i) {
    // The one difference that overflows, 2^15, keeps its square.
    const auto difference = static_cast<int16_t>(a[i] - b[i]);
    return difference * difference;
  };
  constexpr size_t kRun = 64;  // The compiler vectorises loops of a fixed size.
  int32_t sum = 0;
  size_t i = 0;
  for (; i + kRun <= count; i += kRun) {
    for (size_t j = 0; j < kRun; ++j) sum += square(i + j);
  }
  for (; i < count; ++i) sum += square(i);
  return sum;
}

void EncodeDirection(std::span<const float> vector, size_t code_count,
                     std::byte* row) {
  const double length = std::sqrt(
      SumOfSquares(vector.size(), [&](size_t i) { return double{vector[i]}; }));
  const double scale = length > 0 ? kUnitLength / length : 0;
  auto* const codes = reinterpret_cast<int16_t*>(row);
  codes[code_count - 1] = 0;  // It is spare if the dimension is odd.
  int32_t squares = 0;
  for (size_t i = 0; i < vector.size(); ++i) {
    const double scaled = vector[i] * scale;
    codes[i] = static_cast<int16_t>(scaled + std::copysign(0.5, scaled));
    squares += codes[i] * codes[i];
  }
  std::memcpy(codes + code_count, &squares, sizeof(squares));
}

}  // namespace

void VectorSpace::Encode(std::span<const float> vector, std::byte* row) const {
  ASSERT(vector.size() == dimension);
  if (metric == Metric::kCosine) {
    EncodeDirection(vector, 2 * coordinate_words(), row);
  } else {
    std::memcpy(row, vector.data(), vector.size_bytes());
  }
}

double VectorSpace::SquaredDistance(VectorRow a, VectorRow b) const {
  if (metric == Metric::kCosine) {
    return SquaredDistanceOfCodes(reinterpret_cast<const int16_t*>(a),
                                  reinterpret_cast<const int16_t*>(b),
                                  dimension);
  }
  const auto* const x = reinterpret_cast<const float*>(a);
  const auto* const y = reinterpret_cast<const float*>(b);
  return SumOfSquares(dimension, [&](size_t i) { return double{x[i]} - y[i]; });
}

Distance VectorSpace::Between(VectorRow a, VectorRow b) const {
  const double squared = SquaredDistance(a, b);
  if (metric == Metric::kCosine) return static_cast<Distance>(squared);
  const double distance =
      std::min<double>(std::sqrt(squared), std::numeric_limits<float>::max());
  return std::bit_cast<Distance>(static_cast<float>(distance));
}

}  // namespace himag
