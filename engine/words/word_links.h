// Links from each post to those whose words are most like its own.

#ifndef HIMAG_ENGINE_WORDS_WORD_LINKS_H_
#define HIMAG_ENGINE_WORDS_WORD_LINKS_H_

#include "engine/links.h"

namespace himag {

// Its SetCohesion() needs a cache, since reading captions can fail.
const LinkKind& WordLinkKind();

// A cache that serves only SetCohesion(), for a caller that has no other.
absl::StatusOr<std::unique_ptr<LinkCache>> ReadWordsForCohesion(
    const LinkInput& input, const Context& context);

// If `cache` is that of links by words, queries with `indexes` will not have to
// read the captions again. Both belong to the same nodes and ignored tags.
void ShareWordsWithQueries(const LinkCache* cache, const IndexCache& indexes);

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_WORD_LINKS_H_
