// Reading files that list one text for each row: ids or captions.

#ifndef HIMAG_FILES_VECTORS_LISTS_H_
#define HIMAG_FILES_VECTORS_LISTS_H_

#include <string>
#include <vector>

#include "files/bytes/input.h"

namespace himag::files {

// Reads an id on each line, the id column of a table with a header, or a list
// in JSON. The ids are spelt as those of posts are. One that is bad or repeats
// is an error, even with --skip-bad-records.
absl::StatusOr<std::vector<std::string>> ReadIds(Input& text, Reading& reading);

// Gives the sink a post for each line that is not blank. The line is its
// caption, and the line's number its id.
absl::Status ReadCaptionLines(Input& text, Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_FILES_VECTORS_LISTS_H_
