#include "client/command/flags/tag_weights.h"

#include <cmath>
#include <optional>

#include "files/tables/two_columns.h"
#include "files/text.h"
#include "util/status.h"

namespace himag::command {
namespace {

absl::StatusOr<v1::TagWeights> ReadTagWeights(const std::string& path) {
  ASSIGN_OR_RETURN(const files::TwoColumns table,
                   files::ReadTwoColumns(
                       path, {"", "tag hashtag"},
                       {"", "weight", "give two, or name one of them weight"}));
  v1::TagWeights weights;
  weights.set_source(v1::TagWeights::SOURCE_GIVEN);
  for (const auto& [line, tag, text] : table.entries) {
    const std::optional<double> weight = files::ParseNumber(text, 0);
    if (!weight || !std::isfinite(*weight)) {
      return InvalidArgument("{}:{}: {} is not a weight", path, line,
                             Quoted(text));
    }
    if (tag == kOtherTags) {
      weights.set_default_weight(*weight);
    } else if (weights.mutable_weights()
                   ->insert({tag, *weight})
                   .first->second != *weight) {
      return InvalidArgument("{}:{}: {} has another weight already", path, line,
                             Quoted(tag));
    }
  }
  return weights;
}

}  // namespace

absl::StatusOr<v1::TagWeights> ParseTagWeights(const std::string& text) {
  v1::TagWeights weights;
  if (text == "rarity") {
    weights.set_source(v1::TagWeights::SOURCE_RARITY);
  } else if (text == "specificity") {
    weights.set_source(v1::TagWeights::SOURCE_SPECIFICITY);
  } else if (text != "none") {
    return ReadTagWeights(text);
  }
  return weights;
}

}  // namespace himag::command
