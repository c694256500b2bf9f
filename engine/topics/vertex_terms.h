// The terms of the vertices that are being clustered.

#ifndef HIMAG_ENGINE_TOPICS_VERTEX_TERMS_H_
#define HIMAG_ENGINE_TOPICS_VERTEX_TERMS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/method.h"

namespace himag {

// What the way in which a term is used says about it.
enum class TermKind : uint8_t {
  kSubject,   // Nothing speaks against its naming a subject.
  kEveryday,  // Even those who write tags seldom make one of it.
  // A small word of a language, by three signs together: it is hardly ever a
  // tag, it comes with long prose, and it is shorter than the words around it.
  kSmall,
};

// Holds only the terms that have a weight, numbered in the order in which the
// vertices use them, so that nothing depends on how the posts arrived. If words
// have not made the edges, no vertex has a term.
class VertexTerms {
 public:
  explicit VertexTerms(const MethodInput& input);

  uint32_t term_count() const { return static_cast<uint32_t>(kinds_.size()); }

  TermKind KindOf(uint32_t term) const { return kinds_[term]; }

  std::span<const uint32_t> Of(uint32_t vertex) const {
    return {terms_.data() + offsets_[vertex],
            terms_.data() + offsets_[vertex + 1]};
  }

 private:
  std::vector<size_t> offsets_;
  std::vector<uint32_t> terms_;
  std::vector<TermKind> kinds_;  // By term.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_VERTEX_TERMS_H_
