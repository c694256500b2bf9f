// Who uses each term, and whether as a tag.

#ifndef HIMAG_ENGINE_BRIEFING_TERM_USES_H_
#define HIMAG_ENGINE_BRIEFING_TERM_USES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/briefing/post_facts.h"
#include "engine/data/post_words.h"

namespace himag::briefing {

// For each term, the voices that use it in `posts`.
std::vector<uint32_t> CountVoicesOfTerms(const PostFacts& facts,
                                         const PostWords& words,
                                         PostList posts);

// Which terms are also tags. Immutable, so thread-safe.
struct TagTerms {
  TagTerms(const PostFacts& facts, const PostWords& words);

  // By tag. kNone for a tag that is no term, such as an ignored one.
  std::vector<uint32_t> term_of_tag;
  std::vector<uint32_t> tag_of_term;  // kNone if no post has it as a tag.
  // By term: the share of its posts that have it as a tag. People make tags of
  // subjects, and hardly ever of small words.
  std::vector<float> tagged_shares;
};

// All that is known of the posts of one version of a graph.
struct WordedPosts {
  const PostFacts& facts;
  const PostWords& words;
  const TagTerms& tags;
};

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_TERM_USES_H_
