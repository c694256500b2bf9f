// Telling from its first rows how a table is laid out, and what it holds.

#ifndef HIMAG_FILES_TABLES_LAYOUT_H_
#define HIMAG_FILES_TABLES_LAYOUT_H_

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "files/reading.h"
#include "files/tables/rows.h"

namespace himag::files {

// What the sampled values of a column are like.
struct Column {
  std::string name;  // Empty without a header.
  bool filled = false;
  bool numeric = false;     // Most values are numbers.
  bool fractional = false;  // Most are numbers, and some are not whole.
  bool floats = false;      // All are whole numbers written as 12.0 or 1.2e+01.
  bool tagged = false;      // Some hold a `#`.
  bool lists = false;       // More have `,`, `;` or `|` than only blanks.
};

struct Layout {
  Content content = Content::kDetect;  // FindLayout() always settles it.
  int64_t header_line = 0;             // 0 without a header.
  size_t first_row = 0;                // The sample's first row of data.
  std::vector<Column> columns;
  char decimal_mark = 0;  // As for ParseNumber.
};

// The separator under which the start of `text` looks most like a table. A NUL
// must follow `text`.
char FindSeparator(std::string_view text, bool complete,
                   const ReadOptions& options);

// Whether a header in the sample names the columns of posts or edges.
bool HasKnownHeader(const Sample& sample, const ReadOptions& options);

// The sample must not be empty.
absl::StatusOr<Layout> FindLayout(const Sample& sample, Reading& reading);

// Whether `row` is the header again, as in files that were joined.
bool RepeatsHeader(const Row& row, const Layout& layout);

// The header, for a message.
std::string ListColumns(const Layout& layout);

}  // namespace himag::files

#endif  // HIMAG_FILES_TABLES_LAYOUT_H_
