// What the names of files say: which of a folder's hold data, and which are the
// captions that Instaloader saves.

#ifndef HIMAG_FILES_FOLDER_H_
#define HIMAG_FILES_FOLDER_H_

#include <string>
#include <string_view>
#include <vector>

#include "files/bytes/input.h"

namespace himag::files {

// In lower case, and before any for compression: "csv" for "a.CSV.gz".
std::string ExtensionOf(std::string_view path);

// The paths of all files below `folder`, but not below hidden folders.
absl::StatusOr<std::vector<std::string>> ListFolder(const std::string& folder,
                                                    Reading& reading);

// Sorts `paths`, and keeps those that hold data. Counts the others as skipped.
void KeepDataFiles(std::vector<std::string>& paths, Reading& reading);

// Whether the name is like 2024-03-04_08-15-00_UTC.txt.
bool IsCaptionFile(std::string_view path);

// Reads such a file as one post.
absl::Status ReadCaptionFile(const std::string& path, Input& text,
                             Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_FILES_FOLDER_H_
