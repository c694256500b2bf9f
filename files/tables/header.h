// Finding the row that names a table's columns, below any title.

#ifndef HIMAG_FILES_TABLES_HEADER_H_
#define HIMAG_FILES_TABLES_HEADER_H_

#include <optional>
#include <span>

#include "files/reader.h"
#include "files/tables/rows.h"

namespace himag::files {

using Rows = std::span<const Row>;

// How far down a header is looked for, comments aside.
inline constexpr size_t kMostTitleRows = 30;

struct Header {
  size_t row = 0;
  Content content = Content::kDetect;
  // How many roles the row names, plus a fraction for how well the rows under
  // it fit its columns.
  double score = 0;
};

// The row that best names the columns of posts or of edges, if any does.
std::optional<Header> FindKnownHeader(Rows rows, const ReadOptions& options);

// Whether one of the first two cells of `row` is also one of the first two of a
// row `below`, as a node's id would be and a column's name would not.
bool HasRepeatedId(const Row& row, Rows below);

}  // namespace himag::files

#endif  // HIMAG_FILES_TABLES_HEADER_H_
