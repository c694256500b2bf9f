// Telling the hashtags of a caption from its other text.

#ifndef HIMAG_ENGINE_DATA_CAPTION_PARTS_H_
#define HIMAG_ENGINE_DATA_CAPTION_PARTS_H_

#include <cstddef>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "engine/data/hashtags.h"

namespace himag {

inline constexpr std::string_view kWideHash = "＃";

using TextSink = absl::FunctionRef<void(std::string_view text)>;

// Passes on, in order, each tag that follows a `#` outside links and HTML
// entities, and the text around the tags.
void SplitAtHashtags(std::string_view text, TagSink tags, TextSink rest);

// As SplitAtHashtags(), but knows that a Chinese caption may close each tag
// with a second `#`, and leaves out a tag that a truncation has cut.
void SplitCaption(std::string_view caption, TagSink tags, TextSink rest);

// Whether the character at `at` is the `/` after the host of a link without a
// scheme, as in "example.com/menu".
bool IsSlashAfterHost(std::string_view text, size_t at);

// Where the link that goes on at `at` ends. Text in Chinese or Thai may follow
// it without a blank.
size_t EndOfLink(std::string_view text, size_t at);

}  // namespace himag

#endif  // HIMAG_ENGINE_DATA_CAPTION_PARTS_H_
