// The terms of the vertices that are being clustered.

#ifndef HIMAG_ENGINE_TOPICS_VERTEX_TERMS_H_
#define HIMAG_ENGINE_TOPICS_VERTEX_TERMS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/method.h"
#include "engine/words/term_kinds.h"

namespace himag {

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
