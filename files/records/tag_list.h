// Reading a cell that lists tags.

#ifndef HIMAG_FILES_RECORDS_TAG_LIST_H_
#define HIMAG_FILES_RECORDS_TAG_LIST_H_

#include <string_view>

#include "absl/functional/function_ref.h"

namespace himag::files {

// Passes on the items of a JSON, Python, R or PostgreSQL list, or of tags
// between spaces, commas, semicolons or bars. Tags that each have their `#`
// stay one item, since the server finds them as it would in a caption.
// Blanks part tags only in a cell that has no other separator, and not even
// there with `phrases`. A placeholder such as "[none]" has no items.
void SplitTags(std::string_view cell,
               absl::FunctionRef<void(std::string_view item)> add,
               bool phrases = false);

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_TAG_LIST_H_
