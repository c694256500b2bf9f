// The inner loop of the search for neighbours, in vector code that is chosen at
// run time.

#ifndef HIMAG_ENGINE_WORDS_HIGH_SUMS_H_
#define HIMAG_ENGINE_WORDS_HIGH_SUMS_H_

#include <cstddef>
#include <cstdint>
#include <span>

namespace himag {

// An entry of a TermIndex, and how much it shares with the one searched for.
struct EntrySum {
  uint32_t entry;
  uint32_t sum;
};

inline constexpr size_t kSumsPerStep = 256;

// Writes to `out` those of `sums` that exceed `floor`, and returns how many.
// Sets all `sums` to 0. They belong to the entries from `first` on, and their
// number is a multiple of kSumsPerStep.
size_t TakeHighSums(std::span<uint8_t> sums, uint8_t floor, uint32_t first,
                    EntrySum* out);
size_t TakeHighSums(std::span<uint16_t> sums, uint16_t floor, uint32_t first,
                    EntrySum* out);

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_HIGH_SUMS_H_
