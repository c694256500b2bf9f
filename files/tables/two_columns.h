// Reading two columns of a text table: labels, must-links or tag weights.

#ifndef HIMAG_FILES_TABLES_TWO_COLUMNS_H_
#define HIMAG_FILES_TABLES_TWO_COLUMNS_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace himag::files {

// How to find one column.
struct ColumnChoice {
  // What the user gave: a header, or a position counted from 1. May be empty.
  std::string given;
  // The headers to look for if `given` is empty: in lower case, between single
  // spaces, and the likeliest first.
  std::string_view usual;
  std::string_view advice;  // Ends the error if no column is found.
};

struct TwoColumns {
  struct Entry {
    int64_t line;
    std::string first;   // Never empty.
    std::string second;  // May be empty.
  };

  // Spells a column as ReadFiles() spells ids, so that the two match.
  void TakeAsIds(std::string Entry::* column);

  std::string first_header;  // In lower case. Empty without a header.
  std::vector<Entry> entries;
};

// Reads separated text, compressed or not and in any encoding, as ReadFiles()
// does. The first row is a header if it names either column. A table of two
// columns needs none. Errors name the file and the line.
absl::StatusOr<TwoColumns> ReadTwoColumns(const std::string& path,
                                          const ColumnChoice& first,
                                          const ColumnChoice& second);

}  // namespace himag::files

#endif  // HIMAG_FILES_TABLES_TWO_COLUMNS_H_
