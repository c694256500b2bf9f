// Finding the words of a caption, in any language.
//
// Blanks, punctuation and symbols part a caption into runs of the characters
// that a tag may have, and ICU breaks each run into words. A hashtag stays
// whole. Words are normalised like tags. Links, mail addresses, handles, HTML
// entities, numbers and single letters are no words.

#ifndef HIMAG_ENGINE_WORDS_WORD_BREAKER_H_
#define HIMAG_ENGINE_WORDS_WORD_BREAKER_H_

#include <cstddef>
#include <memory>
#include <string_view>

#include "engine/data/hashtags.h"

namespace himag {

// Whether the normalised `word` is one letter of an alphabet. One Chinese
// character or Korean syllable is not, since it can be a whole word.
bool IsSingleLetter(std::string_view word);

// Not thread-safe.
class WordBreaker {
 public:
  // Without `skip_plain_runs`, ICU also sees the runs that it never breaks,
  // which is slower and gives the same words.
  explicit WordBreaker(bool skip_plain_runs = true);
  ~WordBreaker();

  // Passes on the first `limit` words of `caption`, which is valid UTF-8.
  void Scan(std::string_view caption, size_t limit, TagSink sink);

 private:
  class Icu;

  const bool skip_plain_runs_;
  std::unique_ptr<Icu> icu_;  // Made when it is first needed.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_WORD_BREAKER_H_
