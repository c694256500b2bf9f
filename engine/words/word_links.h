// Links from each post to those whose words are most like its own.

#ifndef HIMAG_ENGINE_WORDS_WORD_LINKS_H_
#define HIMAG_ENGINE_WORDS_WORD_LINKS_H_

#include "engine/links.h"

namespace himag {

// Its SetCohesion() needs a cache, since reading captions can fail.
const LinkKind& WordLinkKind();

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_WORD_LINKS_H_
