#include "engine/topics/vertex_terms.h"

#include <string_view>

#include "engine/data/post_words.h"

namespace himag {
namespace {

constexpr int kMostShortLetters = 4;

// A character of three bytes or more in UTF-8 is mostly a syllable or a word,
// and counts as three letters.
int LettersOf(std::string_view term) {
  int letters = 0;
  for (const char byte : term) {
    const auto value = static_cast<unsigned char>(byte);
    const bool continues = (value & 0xC0) == 0x80;
    if (!continues) letters += value >= 0xE0 ? 3 : 1;
  }
  return letters;
}

}  // namespace

VertexTerms::VertexTerms(const MethodInput& input)
    : offsets_(size_t{input.graph.size()} + 1) {
  if (input.words == nullptr) return;
  const PostWords& words = *input.words;
  std::vector<uint32_t> numbers(words.weights.size(), kNone);
  for (uint32_t vertex = 0; vertex < input.graph.size(); ++vertex) {
    for (const uint32_t term : words.Of(input.keys[vertex])) {
      if (words.weights[term] == 0) continue;
      if (numbers[term] == kNone) {
        numbers[term] = term_count();
        short_.push_back(LettersOf(words.terms[term]) <= kMostShortLetters);
      }
      terms_.push_back(numbers[term]);
    }
    offsets_[vertex + 1] = terms_.size();
  }
}

}  // namespace himag
