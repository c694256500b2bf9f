// Telling, without authors, whether the posts of a term are one account's.

#ifndef HIMAG_ENGINE_BRIEFING_ONE_ACCOUNT_H_
#define HIMAG_ENGINE_BRIEFING_ONE_ACCOUNT_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/briefing/post_facts.h"

namespace himag::briefing {

// How some posts, such as those of a period, use tags.
struct TagFrequencies {
  std::span<const uint32_t> counts;  // By tag.
  size_t posts;
};

// A shop that varies its wording and tags too much for near copies still adds
// the same few tags, such as its street and its trade, whereas different people
// share little but the term itself. `posts` are those of `among` that have the
// term, and `own_tag` is the term as a tag, or kNone. False where most of their
// voices are authors.
bool SeemOneAccount(const PostFacts& facts, PostList posts, uint32_t own_tag,
                    const TagFrequencies& among);

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_ONE_ACCOUNT_H_
