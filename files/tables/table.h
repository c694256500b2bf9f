// Reading posts, edges, points or a matrix from a table.

#ifndef HIMAG_FILES_TABLES_TABLE_H_
#define HIMAG_FILES_TABLES_TABLE_H_

#include "files/records/points.h"
#include "files/tables/layout.h"
#include "files/tables/rows.h"

namespace himag::files {

// Takes a table's data rows: not its title, header or empty rows.
class RowReader {
 public:
  virtual ~RowReader() = default;

  virtual absl::Status Add(const Row& row) = 0;
  virtual absl::Status Finish() = 0;
};

// Fills a sample from the first of `rows`.
absl::StatusOr<Sample> TakeSample(RowSource& rows);

// Reads the rows of `sample`, and then the `rest`.
absl::Status ReadTable(const Sample& sample, RowSource& rest,
                       bool days_from_1904, PointWriter& points,
                       Reading& reading);

// Finds the separator, and steps over a line that names it.
absl::StatusOr<RowCutter> ChooseCutter(Input& text, Reading& reading);

// Reads CSV, or text with any other separator.
absl::Status ReadSeparatedText(Input& text, PointWriter& points,
                               Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_FILES_TABLES_TABLE_H_
