// The value of --tag-weights.

#ifndef HIMAG_CLIENT_COMMAND_FLAGS_TAG_WEIGHTS_H_
#define HIMAG_CLIENT_COMMAND_FLAGS_TAG_WEIGHTS_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "himag/v1/graphs.pb.h"

namespace himag::command {

// In a table of tag weights, all the tags that it does not list.
inline constexpr std::string_view kOtherTags = "*";

// `text` is none, rarity, specificity, or the path of a table, which is read.
absl::StatusOr<v1::TagWeights> ParseTagWeights(const std::string& text);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FLAGS_TAG_WEIGHTS_H_
