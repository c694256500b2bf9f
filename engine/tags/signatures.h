// The inner loop of the join, in vector code that is chosen at run time.

#ifndef HIMAG_ENGINE_TAGS_SIGNATURES_H_
#define HIMAG_ENGINE_TAGS_SIGNATURES_H_

#include <array>
#include <cstddef>
#include <cstdint>

namespace himag {

// Each tag of a set turns on bits by its hash. A bit in which two signatures
// differ shows a tag that only one set has, and similar sets have few such.
struct Signature {
  static constexpr int kWords = 4;
  static constexpr int kSlackShift = 4;

  std::array<uint32_t, kWords> bits;
  // Sets can only be similar if the number of bits in which they differ,
  // shifted left by kSlackShift, is at most the sum of their slacks.
  int32_t slack;
};

// A list of n sets is kPlanes arrays of n words, one after the other: their
// ascending numbers, their slacks, and each word of their bits.
inline constexpr size_t kPlanes = 2 + Signature::kWords;

// How many words past the end of a list, or of its output, a scan may touch.
inline constexpr size_t kScanPadding = 64;

// Writes to `out` the numbers below `limit`, among the `size` sets of `list`,
// whose signatures do not rule them out. Returns how many there are.
size_t ScanSignatures(const Signature& probe, const uint32_t* list, size_t size,
                      uint32_t limit, uint32_t* out);

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_SIGNATURES_H_
