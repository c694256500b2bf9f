// A summary of a post's words that is enough to tell near copies.

#ifndef HIMAG_ENGINE_BRIEFING_TEXT_SKETCH_H_
#define HIMAG_ENGINE_BRIEFING_TEXT_SKETCH_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace himag::briefing {

// The hash that TextSketch gives `word`. ASCII's case does not count.
uint64_t HashOfWord(std::string_view word);

// A MinHash of one permutation: each word falls into a bin, which keeps its
// highest hash. It finds words more roughly than WordBreaker, and several times
// as fast, so that clusters of tags can count their voices without the terms.
class TextSketch {
 public:
  static constexpr size_t kBands = 8;

  void Add(uint64_t hash_of_word);
  // Adds all words but links, handles and numbers.
  void AddCaption(std::string_view caption);

  // Whether both have the same words, or share seven in ten and at least six.
  // A text without words is a copy of none.
  bool IsNearCopyOf(const TextSketch& other) const;

  // Near copies probably have the same key in some band below kBands, and exact
  // copies have the same in the band kBands. 0 if the band has no word.
  uint64_t KeyOfBand(size_t band) const;

 private:
  static constexpr size_t kBinsPerBand = 4;

  std::array<uint16_t, kBands * kBinsPerBand> bins_ = {};  // 0 if empty.
};

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_TEXT_SKETCH_H_
