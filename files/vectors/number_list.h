// Reading a vector that is written as text.

#ifndef HIMAG_FILES_VECTORS_NUMBER_LIST_H_
#define HIMAG_FILES_VECTORS_NUMBER_LIST_H_

#include <span>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace himag::files {

// The items of a list as JSON, Python, NumPy, PyTorch, R or PostgreSQL print
// it, or of a bare one. Semicolons part them, or else commas, or else blanks.
std::vector<std::string_view> SplitNumberList(std::string_view text);

// The numbers may be infinite or NaN. `decimal_mark` is as for ParseNumber().
// An error's message carries on from the words "the vector".
absl::StatusOr<std::vector<float>> ParseVector(
    std::span<const std::string_view> items, char decimal_mark);

}  // namespace himag::files

#endif  // HIMAG_FILES_VECTORS_NUMBER_LIST_H_
