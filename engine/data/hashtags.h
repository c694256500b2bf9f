// Finding hashtags in captions, and spelling them one way.
//
// A tag is a run of letters, marks, digits and `_` with at least one letter,
// and may hold joiners (tag_spelling.h). It is compared under Unicode's
// NFKC_Casefold, with `İ` as `i`. All text must be valid UTF-8.

#ifndef HIMAG_ENGINE_DATA_HASHTAGS_H_
#define HIMAG_ENGINE_DATA_HASHTAGS_H_

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"

namespace himag {

// Receives a normalised tag without `#`. The view lasts only for the call.
using TagSink = absl::FunctionRef<void(std::string_view tag)>;

// Finds the tags that SplitCaption() finds.
void ScanCaption(std::string_view caption, TagSink sink);

// Reads an item of a list of tags. Commas, semicolons and bars part several
// tags, and the words of one are joined: "ice cream" and "#ice cream" are both
// `icecream`. Other text with a `#` is read as a caption, whose first `#` is
// optional.
void ScanTag(std::string_view item, TagSink sink);

// A post's tags, sorted and distinct: those of `items` or, if there are no
// items, those of `caption`.
std::vector<std::string> TagsOf(std::span<const std::string> items,
                                std::string_view caption);

}  // namespace himag

#endif  // HIMAG_ENGINE_DATA_HASHTAGS_H_
