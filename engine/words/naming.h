// What a group of posts is about, in its own words.

#ifndef HIMAG_ENGINE_WORDS_NAMING_H_
#define HIMAG_ENGINE_WORDS_NAMING_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/links.h"

namespace himag {

struct TopicName {
  std::string name;                // A few terms, for a heading.
  std::vector<std::string> terms;  // The most telling first.
};

// `members` are present nodes. `indexes` belongs to the nodes and the
// similarity of `input`, whose captions are read when it is first used.
absl::StatusOr<TopicName> NameTopic(const LinkInput& input,
                                    const IndexCache& indexes,
                                    std::span<const uint32_t> members);

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_NAMING_H_
