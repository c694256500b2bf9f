// What a group of posts is about, in its own words.

#ifndef HIMAG_ENGINE_WORDS_NAMING_H_
#define HIMAG_ENGINE_WORDS_NAMING_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/links.h"

namespace himag {

struct TopicName {
  std::string name;                // A few terms, for a heading.
  std::vector<std::string> terms;  // The most telling first.
};

// The normalised `term` as people type it. Normalisation parts the vowel "am"
// of Thai and Lao in two, which look the same but which a search does not find.
std::string TermAsTyped(std::string_view term);

// `members` are present nodes. `indexes` belongs to the nodes and the
// similarity of `input`, whose captions are read when it is first used.
absl::StatusOr<TopicName> NameTopic(const LinkInput& input,
                                    const IndexCache& indexes,
                                    std::span<const uint32_t> members);

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_NAMING_H_
