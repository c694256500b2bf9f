#include "engine/topics/vertex_terms.h"

#include "engine/data/post_words.h"

namespace himag {

VertexTerms::VertexTerms(const MethodInput& input)
    : offsets_(size_t{input.graph.size()} + 1) {
  if (input.words == nullptr) return;
  const PostWords& words = *input.words;
  const std::vector<TermKind> kinds =
      FindTermKinds(*input.nodes, words, input.keys);
  std::vector<uint32_t> numbers(words.weights.size(), kNone);
  terms_.reserve(words.lists.total_size());
  for (uint32_t vertex = 0; vertex < input.graph.size(); ++vertex) {
    for (const uint32_t term : words.Of(input.keys[vertex])) {
      if (words.weights[term] == 0) continue;
      if (numbers[term] == kNone) {
        numbers[term] = kinds_.size();
        kinds_.push_back(kinds[term]);
      }
      terms_.push_back(numbers[term]);
    }
    offsets_[vertex + 1] = terms_.size();
  }
}

}  // namespace himag
