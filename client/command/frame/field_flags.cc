#include "client/command/frame/field_flags.h"

#include <algorithm>
#include <utility>

namespace himag::command {
namespace {

using Wording = std::pair<std::string_view, std::string_view>;

// The service's words, and the command's. The earliest entry that fits is used.
constexpr Wording kWordings[] = {
    {"`about`", "--about"},
    {"`active_within`", "--active-within"},
    {"`caption` is empty, but is required", "the caption is empty"},
    {"`max_followers`", "--max-followers"},
    {"`min_followers`", "--min-followers"},
    {"`min_posts`", "--min-posts"},
    {"`parameters.lambda`", "--lambda"},
    {"`parameters.min_flow`", "--min-flow"},
    {"`parameters.min_size`", "--min-size"},
    {"`parameters.topics`", "--topics"},
    {"`period`", "--period"},
    {"`profile`", "--profile"},
    {"`rebuild`", "--rebuild"},
    {"`selection.max_size`", "--max-size"},
    {"`selection.min_cohesion`", "--min-cohesion"},
    {"`selection.rule` RULE_LEAVES", "--select leaves"},
    {"`similarity.ignored_tags`", "--ignore-tags"},
    {"`similarity.tag_weights` SOURCE_RARITY or SOURCE_SPECIFICITY",
     "--tag-weights rarity or specificity"},
    {"`similarity.tag_weights` SOURCE_RARITY", "--tag-weights rarity"},
    {"`similarity.threshold`", "--threshold"},
    {"`topic_id`", "--topic"},
    {"`until`", "--until"},
    {"give a vector to match", "give --vector, --vectors or --vector-column"},
    {"send them all as vectors", "add them all with --as vectors"},
    {"a clustering with the method `topics`",
     "a clustering of topics (`himag update GRAPH --preset marketing` adds "
     "one)"},
    // Messages that clients of 1.0.0 may search for a flag have it already.
    {" [field `keep_edges`]", ""},
    {" [field `links`]", ""},
    {" [field `method`]", ""},
    {" [field `metric`]", ""},
    {" [field `preset`]", ""},
    {" [field `selection.assign_background`]", ""},
    {" [field `selection.max_size`]", ""},
    {" [field `similarity.ignored_tags`]", ""}};

// The length of the quotation, as Quoted() writes it, that `text` starts with.
size_t QuotationLength(std::string_view text) {
  size_t last = 1;
  while (last < text.size() && text[last] != '"')
    last += text[last] == '\\' ? 2 : 1;
  return std::min(last + 1, text.size());
}

}  // namespace

std::string WithFlags(std::string_view message) {
  std::string result;
  while (!message.empty()) {
    const Wording* wording = std::ranges::find_if(
        kWordings,
        [&](const Wording& entry) { return message.starts_with(entry.first); });
    if (wording != std::end(kWordings)) {
      result += wording->second;
      message.remove_prefix(wording->first.size());
    } else {
      const size_t length =
          message.starts_with('"') ? QuotationLength(message) : 1;
      result += message.substr(0, length);
      message.remove_prefix(length);
    }
  }
  return result;
}

}  // namespace himag::command
