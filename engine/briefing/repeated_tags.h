// Telling by their tags which posts without an author are one account's.

#ifndef HIMAG_ENGINE_BRIEFING_REPEATED_TAGS_H_
#define HIMAG_ENGINE_BRIEFING_REPEATED_TAGS_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "engine/briefing/post_order.h"

namespace himag::briefing {

using NodePairs = std::vector<std::pair<uint32_t, uint32_t>>;

// Pairs of posts that repeat a block of tags. To take linear time, a post is
// compared only with the next newer one that has one of its rarest tags.
NodePairs FindRepeatedTags(const PostOrder& posts);

// Pairs of posts that have one signature: a tag that, over weeks, nearly always
// comes with the same two or more others. So a shop signs posts that differ in
// all else, with its name, its trade and its district.
NodePairs FindSignedPosts(const PostOrder& posts);

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_REPEATED_TAGS_H_
