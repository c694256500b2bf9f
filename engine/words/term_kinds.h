// Tells the small words of any language from those that name a subject.

#ifndef HIMAG_ENGINE_WORDS_TERM_KINDS_H_
#define HIMAG_ENGINE_WORDS_TERM_KINDS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/data/node_log.h"
#include "engine/data/post_words.h"

namespace himag {

// What the way in which a term is used says about it.
enum class TermKind : uint8_t {
  kSubject,   // Nothing speaks against its naming a subject.
  kEveryday,  // Even those who write tags seldom make one of it.
  // A small word of a language, by three signs together: it is seldom a tag, it
  // comes with long prose, and it is shorter than the words around it.
  kSmall,
};

// By term, as the present nodes `posts` use it. Their order has no effect.
std::vector<TermKind> FindTermKinds(const NodeLog& nodes,
                                    const PostWords& words,
                                    std::span<const uint32_t> posts);

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_TERM_KINDS_H_
