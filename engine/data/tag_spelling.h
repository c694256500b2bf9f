// Which characters make a tag, and the one way in which it is spelt.

#ifndef HIMAG_ENGINE_DATA_TAG_SPELLING_H_
#define HIMAG_ENGINE_DATA_TAG_SPELLING_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "engine/data/hashtags.h"

namespace himag {

// Whether `character` is a letter, a mark, a digit or a zero-width non-joiner.
bool IsTagCharacter(int32_t character);

// Where the tag that starts at `begin` ends. It holds tag characters and `_`,
// and between them joiners, such as the dot of "col·lecció".
size_t EndOfTag(std::string_view text, size_t begin);

// Passes on `tag`, as EndOfTag() delimits it, unless it has no letter.
void SpellTag(std::string_view tag, TagSink sink);

// Passes on `words` as one tag, without the blanks and punctuation in them.
// Words that start with a symbol, such as "@ada", are no tag.
void JoinWords(std::string_view words, TagSink sink);

}  // namespace himag

#endif  // HIMAG_ENGINE_DATA_TAG_SPELLING_H_
