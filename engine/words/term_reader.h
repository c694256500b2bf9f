// The terms of a graph's posts, and their weights.

#ifndef HIMAG_ENGINE_WORDS_TERM_READER_H_
#define HIMAG_ENGINE_WORDS_TERM_READER_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "engine/context.h"
#include "engine/data/post_words.h"
#include "engine/links.h"
#include "engine/words/word_breaker.h"

namespace himag {

// Spells out the terms of one post after another. Not thread-safe. Those of
// several threads share no line of the CPU's cache.
class alignas(64) TermSpeller {
 public:
  // A post has no more words, and no more tags, than this. So a huge post costs
  // the posts that are compared with it little.
  static constexpr size_t kMostWords = 1000;

  // Sorted and distinct. Valid until the next call, and as long as `tags`.
  std::span<const std::string_view> Spell(
      std::string_view caption, std::span<const std::string_view> tags,
      const SimilaritySettings& similarity);

 private:
  // Most comparisons need only the first eight bytes, taken as a number.
  using SortKey = std::pair<uint64_t, std::string_view>;

  void SortTerms();

  WordBreaker breaker_;
  std::string letters_;       // Of the caption's words.
  std::vector<size_t> ends_;  // Of each word in `letters_`.
  std::vector<std::string_view> terms_;
  std::vector<SortKey> keys_;
};

struct CaptionBatch;

// Keeps PostWords up to date with a growing log. Counts and weights depend only
// on the posts that are present.
//
// A text is a distinct set of terms. A term weighs √ln(1 + texts / texts with
// it), so copies of a post change no weight. It weighs nothing if only one post
// has it, or more texts than MostTextsOfATerm(), or if it is short, frequent
// and found mostly in long posts.
//
// A copy is cheap, and stays as it is while the original is updated. It must
// not be updated itself.
class TermReader {
 public:
  // Reads the posts that have changed since the previous call, whose log and
  // settings `input` must continue. `other_bytes` are in use besides. After an
  // error the reader is of no further use.
  absl::Status Update(const LinkInput& input, const Context& context,
                      uint64_t other_bytes = 0);

  const PostWords& words() const { return words_; }
  // By term: its weight squared, in fixed point, so that sums are exact.
  std::span<const uint32_t> squares() const { return squares_; }
  // By term: the texts of present posts that have it.
  std::span<const uint32_t> text_counts() const { return text_counts_; }
  uint32_t text_count() const { return text_count_; }
  uint64_t bytes() const;  // About.

 private:
  absl::Status ReadPosts(const LinkInput& input,
                         std::span<const uint32_t> revisions,
                         const Context& context, uint64_t other_bytes);
  void AddBatch(const NodeLog& nodes, const CaptionBatch& batch);
  void Add(uint32_t node, std::span<const uint32_t> terms);
  void Remove(uint32_t node);
  void Weigh();
  void DropSmallWords();

  PostWords words_;
  std::vector<uint32_t> revisions_;  // By node: the one read, or kNone.
  Dictionary texts_;                 // The bytes of each of words_.lists.
  std::vector<uint32_t> copies_;     // By text: the present posts that have it.
  std::vector<uint32_t> text_counts_;
  std::vector<uint32_t> squares_;
  uint32_t text_count_ = 0;
};

// A term in more of `texts` than this is too common to link posts.
uint32_t MostTextsOfATerm(uint32_t texts);

// A list of terms as a key for a Dictionary.
inline std::string_view BytesOfTerms(std::span<const uint32_t> terms) {
  return {reinterpret_cast<const char*>(terms.data()), terms.size_bytes()};
}

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_TERM_READER_H_
