// Links from each post to those whose words are most like its own.

#ifndef HIMAG_ENGINE_WORDS_WORD_LINKS_H_
#define HIMAG_ENGINE_WORDS_WORD_LINKS_H_

#include "engine/links.h"

namespace himag {

const LinkKind& WordLinkKind();

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_WORD_LINKS_H_
