#include "engine/vectors/kernels.h"

#include <bit>
#include <cstring>
#include <limits>
#include <type_traits>

// Highway compiles this file once for each instruction set.
// Every file must want the same targets, since they share the dispatcher.
#define HWY_WANT_AVX3_DL
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/vectors/kernels.cc"
#include <hwy/foreach_target.h>
// It must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace himag::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Each lane works for another vector of a strip, so the order of a sum does not
// depend on the number of lanes.
using WordTag = hn::CappedTag<int32_t, kStripWidth / 2>;
using FloatTag = hn::Rebind<float, WordTag>;
using Words = hn::Vec<WordTag>;

HWY_INLINE Words BroadcastWord(VectorRow row, size_t word) {
  int32_t value = 0;
  std::memcpy(&value, row + word * sizeof(value), sizeof(value));
  return hn::Set(WordTag(), value);
}

// For each lane, the sum of the products of its two halves.
HWY_INLINE Words MultiplyPairs(Words a, Words b) {
  const WordTag d;
#if HWY_TARGET == HWY_SCALAR
  const int32_t x = hn::GetLane(a);
  const int32_t y = hn::GetLane(b);
  const int32_t low = static_cast<int16_t>(x) * static_cast<int16_t>(y);
  return hn::Set(d, low + (x >> 16) * (y >> 16));
#else
  const hn::Repartition<int16_t, WordTag> halves;
  Words rest = hn::Zero(d);
  const Words sums = hn::ReorderWidenMulAccumulate(
      d, hn::BitCast(halves, a), hn::BitCast(halves, b), hn::Zero(d), rest);
  return hn::RearrangeToOddPlusEven(sums, rest);
#endif
}

// Adds one word's part to a product under the cosine, and to a squared distance
// under the Euclidean metric.
template <Metric kMetric>
HWY_INLINE Words AddWord(Words query, Words members, Words sums) {
  if constexpr (kMetric == Metric::kCosine) {
    return hn::Add(sums, MultiplyPairs(query, members));
  } else {
    const FloatTag f;
    const auto gap = hn::Sub(hn::BitCast(f, query), hn::BitCast(f, members));
    return hn::BitCast(WordTag(),
                       hn::Add(hn::BitCast(f, sums), hn::Mul(gap, gap)));
  }
}

// Writes the sums of all queries with two lanes' worth of a strip. They have a
// variable each, because some processors allow no arrays of vectors.
template <Metric kMetric>
HWY_INLINE void SumTile(const QueryRows& queries, const int32_t* members,
                        size_t words, int32_t* out, size_t width) {
  const WordTag d;
  const size_t lanes = hn::Lanes(d);
  const Words zero = hn::Zero(d);
  Words a0 = zero, a1 = zero, a2 = zero, a3 = zero, a4 = zero, a5 = zero;
  Words b0 = zero, b1 = zero, b2 = zero, b3 = zero, b4 = zero, b5 = zero;
  for (size_t word = 0; word < words; ++word) {
    const Words left = hn::Load(d, members + word * kStripWidth);
    const Words right = hn::Load(d, members + word * kStripWidth + lanes);
    const auto add = [&](size_t query, Words& a, Words& b) HWY_ATTR {
      const Words part = BroadcastWord(queries[query], word);
      a = AddWord<kMetric>(part, left, a);
      b = AddWord<kMetric>(part, right, b);
    };
    add(0, a0, b0);
    add(1, a1, b1);
    add(2, a2, b2);
    add(3, a3, b3);
    add(4, a4, b4);
    add(5, a5, b5);
  }
  const auto store = [&](size_t query, Words a, Words b) HWY_ATTR {
    hn::StoreU(a, d, out + query * width);
    hn::StoreU(b, d, out + query * width + lanes);
  };
  store(0, a0, b0);
  store(1, a1, b1);
  store(2, a2, b2);
  store(3, a3, b3);
  store(4, a4, b4);
  store(5, a5, b5);
}

// Turns the sums of one query with a strip into distances, and returns whether
// any is kUnmeasured.
template <Metric kMetric>
HWY_INLINE bool FinishSums(VectorRow query, const int32_t* strip, size_t words,
                           int32_t* sums) {
  const WordTag d;
  bool unmeasured = false;
  for (size_t at = 0; at < kStripWidth; at += hn::Lanes(d)) {
    const Words sum = hn::LoadU(d, sums + at);
    if constexpr (kMetric == Metric::kCosine) {
      const Words squares =
          hn::Add(BroadcastWord(query, words),
                  hn::Load(d, strip + words * kStripWidth + at));
      hn::StoreU(hn::Sub(squares, hn::Add(sum, sum)), d, sums + at);
    } else {
      // Terms that have underflowed cannot matter to a larger sum.
      constexpr auto kLeast = std::bit_cast<int32_t>(0x1p-90F);
      constexpr auto kMost =
          std::bit_cast<int32_t>(std::numeric_limits<float>::max());
      const auto out_of_range = hn::Or(hn::Lt(sum, hn::Set(d, kLeast)),
                                       hn::Gt(sum, hn::Set(d, kMost)));
      const Words root = hn::BitCast(d, hn::Sqrt(hn::BitCast(FloatTag(), sum)));
      hn::StoreU(hn::IfThenElse(out_of_range, hn::Set(d, kUnmeasured), root), d,
                 sums + at);
      unmeasured |= !hn::AllFalse(d, out_of_range);
    }
  }
  return unmeasured;
}

template <Metric kMetric>
bool MeasureUnder(const VectorSpace& space, const QueryRows& queries,
                  std::span<const int32_t> strips, Distance* out) {
  const size_t words = space.coordinate_words();
  const size_t width = strips.size() / space.words();
  bool unmeasured = false;
  for (size_t first = 0; first < width; first += kStripWidth) {
    const int32_t* const strip = &strips[first * space.words()];
    for (size_t at = 0; at < kStripWidth; at += 2 * hn::Lanes(WordTag()))
      SumTile<kMetric>(queries, strip + at, words, out + first + at, width);
    for (size_t query = 0; query < kQueriesAtOnce; ++query) {
      unmeasured |= FinishSums<kMetric>(queries[query], strip, words,
                                        out + query * width + first);
    }
  }
  return unmeasured;
}

bool MeasureStripsHere(const VectorSpace& space, const QueryRows& queries,
                       std::span<const int32_t> strips, Distance* out) {
  return space.metric == Metric::kCosine
             ? MeasureUnder<Metric::kCosine>(space, queries, strips, out)
             : MeasureUnder<Metric::kEuclidean>(space, queries, strips, out);
}

size_t FindWithinBoundsHere(std::span<const Distance> distances,
                            const Distance* bounds, Distance bound,
                            uint32_t* places) {
  const WordTag d;
  size_t count = 0;
  for (size_t at = 0; at < distances.size(); at += hn::Lanes(d)) {
    const Words limits = hn::Max(hn::LoadU(d, bounds + at), hn::Set(d, bound));
    const auto beyond = hn::Gt(hn::LoadU(d, &distances[at]), limits);
    if (hn::AllTrue(d, beyond)) continue;
    uint64_t within = 0;  // A bit for each lane.
    hn::StoreMaskBits(d, hn::Not(beyond), reinterpret_cast<uint8_t*>(&within));
    for (; within != 0; within &= within - 1)
      places[count++] = at + std::countr_zero(within);
  }
  return count;
}

template <typename Coordinate>
void AddRowOf(VectorRow row, std::span<double> sums) {
  const auto* const coordinates = reinterpret_cast<const Coordinate*>(row);
  const hn::ScalableTag<double> d;
  const hn::Rebind<Coordinate, decltype(d)> narrow;
  size_t at = 0;
  for (; at + hn::Lanes(d) <= sums.size(); at += hn::Lanes(d)) {
    const auto loaded = hn::LoadU(narrow, coordinates + at);
    auto sum = hn::LoadU(d, &sums[at]);
    if constexpr (std::is_integral_v<Coordinate>) {
      const hn::Rebind<int32_t, decltype(d)> middle;
      sum = hn::Add(sum, hn::PromoteTo(d, hn::PromoteTo(middle, loaded)));
    } else {
      sum = hn::Add(sum, hn::PromoteTo(d, loaded));
    }
    hn::StoreU(sum, d, &sums[at]);
  }
  for (; at < sums.size(); ++at) sums[at] += coordinates[at];
}

void AddRowHere(Metric metric, VectorRow row, std::span<double> sums) {
  if (metric == Metric::kCosine) {
    AddRowOf<int16_t>(row, sums);
  } else {
    AddRowOf<float>(row, sums);
  }
}

}  // namespace himag::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace himag {

HWY_EXPORT(MeasureStripsHere);
HWY_EXPORT(FindWithinBoundsHere);
HWY_EXPORT(AddRowHere);

bool MeasureStrips(const VectorSpace& space, const QueryRows& queries,
                   std::span<const int32_t> strips, Distance* out) {
  return HWY_DYNAMIC_DISPATCH(MeasureStripsHere)(space, queries, strips, out);
}

size_t FindWithinBounds(std::span<const Distance> distances,
                        const Distance* bounds, Distance bound,
                        uint32_t* places) {
  return HWY_DYNAMIC_DISPATCH(FindWithinBoundsHere)(distances, bounds, bound,
                                                    places);
}

void AddRow(Metric metric, VectorRow row, std::span<double> sums) {
  HWY_DYNAMIC_DISPATCH(AddRowHere)(metric, row, sums);
}

}  // namespace himag
#endif
