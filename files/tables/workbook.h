// Reading a sheet of an Excel workbook as a table.

#ifndef HIMAG_FILES_TABLES_WORKBOOK_H_
#define HIMAG_FILES_TABLES_WORKBOOK_H_

#include "files/bytes/archive.h"
#include "files/records/points.h"

namespace himag::files {

bool IsWorkbook(const Archive& archive);

// Reads the sheet that --sheet names, or else the first with a known header, or
// else the first that is not empty. Lines in messages are the sheet's rows.
absl::Status ReadWorkbook(Archive& archive, PointWriter& points,
                          Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_FILES_TABLES_WORKBOOK_H_
