#include "engine/words/high_sums.h"

#include <bit>

// Highway compiles this file once for each instruction set.
// Every file must want the same targets, since they share the dispatcher.
#define HWY_WANT_AVX3_DL
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/words/high_sums.cc"
#include <hwy/foreach_target.h>
// It must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace himag::HWY_NAMESPACE {

template <typename Sum>
size_t TakeSums(Sum* sums, size_t size, Sum floor, uint32_t first,
                EntrySum* out) {
  namespace hn = hwy::HWY_NAMESPACE;
  const hn::CappedTag<Sum, kSumsPerStep / 4> d;
  const size_t lanes = hn::Lanes(d);
  const auto floors = hn::Set(d, floor);
  size_t count = 0;
  for (size_t step = 0; step < size; step += 4 * lanes) {
    Sum* const at = sums + step;
    const auto highest = hn::Max(
        hn::Max(hn::LoadU(d, at), hn::LoadU(d, at + lanes)),
        hn::Max(hn::LoadU(d, at + 2 * lanes), hn::LoadU(d, at + 3 * lanes)));
    if (!hn::AllFalse(d, hn::Gt(highest, floors))) {
      for (size_t part = step; part < step + 4 * lanes; part += lanes) {
        uint64_t high = 0;  // A bit for each lane.
        hn::StoreMaskBits(d, hn::Gt(hn::LoadU(d, sums + part), floors),
                          reinterpret_cast<uint8_t*>(&high));
        for (; high != 0; high &= high - 1) {
          const uint32_t place = part + std::countr_zero(high);
          out[count++] = {first + place, sums[place]};
        }
      }
    }
    hn::StoreU(hn::Zero(d), d, at);
    hn::StoreU(hn::Zero(d), d, at + lanes);
    hn::StoreU(hn::Zero(d), d, at + 2 * lanes);
    hn::StoreU(hn::Zero(d), d, at + 3 * lanes);
  }
  return count;
}

size_t TakeNarrowSums(uint8_t* sums, size_t size, uint8_t floor, uint32_t first,
                      EntrySum* out) {
  return TakeSums(sums, size, floor, first, out);
}

size_t TakeWideSums(uint16_t* sums, size_t size, uint16_t floor, uint32_t first,
                    EntrySum* out) {
  return TakeSums(sums, size, floor, first, out);
}

}  // namespace himag::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace himag {

HWY_EXPORT(TakeNarrowSums);
HWY_EXPORT(TakeWideSums);

size_t TakeHighSums(std::span<uint8_t> sums, uint8_t floor, uint32_t first,
                    EntrySum* out) {
  return HWY_DYNAMIC_DISPATCH(TakeNarrowSums)(sums.data(), sums.size(), floor,
                                              first, out);
}

size_t TakeHighSums(std::span<uint16_t> sums, uint16_t floor, uint32_t first,
                    EntrySum* out) {
  return HWY_DYNAMIC_DISPATCH(TakeWideSums)(sums.data(), sums.size(), floor,
                                            first, out);
}

}  // namespace himag
#endif
