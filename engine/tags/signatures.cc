#include "engine/tags/signatures.h"

// Highway compiles this file once for each instruction set. Its one with a
// vector population count must be asked for.
#define HWY_WANT_AVX3_DL
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/tags/signatures.cc"
#include <hwy/foreach_target.h>
// It must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace himag::HWY_NAMESPACE {

size_t Scan(const Signature& probe, const uint32_t* list, size_t size,
            uint32_t limit, uint32_t* out) {
  namespace hn = hwy::HWY_NAMESPACE;
  const hn::ScalableTag<uint32_t> d;
  const hn::RebindToSigned<decltype(d)> signed_d;
  const auto probe_slack = hn::Set(signed_d, probe.slack + 1);
  const auto limits = hn::Set(d, limit);
  const auto bits0 = hn::Set(d, probe.bits[0]);
  const auto bits1 = hn::Set(d, probe.bits[1]);
  const auto bits2 = hn::Set(d, probe.bits[2]);
  const auto bits3 = hn::Set(d, probe.bits[3]);
  size_t count = 0;
  for (size_t i = 0; i < size && list[i] < limit; i += hn::Lanes(d)) {
    const uint32_t* at = list + i;
    const auto numbers = hn::LoadU(d, at);
    const auto slack = hn::BitCast(signed_d, hn::LoadU(d, at + size));
    const auto differing =
        hn::PopulationCount(bits0 ^ hn::LoadU(d, at + 2 * size)) +
        hn::PopulationCount(bits1 ^ hn::LoadU(d, at + 3 * size)) +
        hn::PopulationCount(bits2 ^ hn::LoadU(d, at + 4 * size)) +
        hn::PopulationCount(bits3 ^ hn::LoadU(d, at + 5 * size));
    const auto close =
        hn::BitCast(signed_d, hn::ShiftLeft<Signature::kSlackShift>(
                                  differing)) < slack + probe_slack;
    const auto wanted = hn::And(hn::FirstN(d, size - i), numbers < limits);
    const auto passing = hn::And(hn::RebindMask(d, close), wanted);
    hn::StoreU(hn::Compress(numbers, passing), d, out + count);
    count += hn::CountTrue(d, passing);
  }
  return count;
}

}  // namespace himag::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace himag {

HWY_EXPORT(Scan);

size_t ScanSignatures(const Signature& probe, const uint32_t* list, size_t size,
                      uint32_t limit, uint32_t* out) {
  return HWY_DYNAMIC_DISPATCH(Scan)(probe, list, size, limit, out);
}

}  // namespace himag
#endif
