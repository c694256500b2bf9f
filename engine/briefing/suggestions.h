// Which hashtags to use.

#ifndef HIMAG_ENGINE_BRIEFING_SUGGESTIONS_H_
#define HIMAG_ENGINE_BRIEFING_SUGGESTIONS_H_

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "engine/briefing/term_uses.h"
#include "engine/tags/similarity.h"

namespace himag::briefing {

struct Suggestion {
  uint32_t tag;
  double score;  // From 0 to 1.
  uint32_t posts = 0;
  std::optional<double> engagement;  // The median.
};

struct SuggestionLimits {
  size_t limit = 100;
  bool keep_private = false;  // For measuring what the rule on them costs.
};

// Immutable, so thread-safe.
class TagSuggester {
 public:
  // What `all` refers to, and `similarity`, must outlive the suggester.
  TagSuggester(const WordedPosts& all, const SimilaritySettings& similarity);

  // Tags that `caption` lacks and that are not private, the best first. Those
  // of `posts`, newest first, that are most like the caption vote for their
  // tags.
  std::vector<Suggestion> Suggest(std::string_view caption, PostList posts,
                                  SuggestionLimits limits = {}) const;

  // Whether `tag` is one account's, judged by all posts.
  bool IsPrivate(uint32_t tag) const;

 private:
  struct Voter {
    uint32_t node;
    double weight;
  };

  std::vector<Voter> FindVoters(std::span<const uint32_t> terms,
                                PostList posts) const;

  const WordedPosts all_;
  const SimilaritySettings& similarity_;
  std::vector<float> weights_;          // By term.
  std::vector<float> inverse_lengths_;  // By node.
};

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_SUGGESTIONS_H_
