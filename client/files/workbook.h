// Reading a sheet of an Excel workbook as a table.

#ifndef HIMAG_CLIENT_FILES_WORKBOOK_H_
#define HIMAG_CLIENT_FILES_WORKBOOK_H_

#include "client/files/compression.h"
#include "client/files/points.h"

namespace himag::files {

bool IsWorkbook(const Archive& archive);

// Reads the sheet that --sheet names, or else the first with a known header, or
// else the first that is not empty. Lines in messages are the sheet's rows.
absl::Status ReadWorkbook(Archive& archive, PointWriter& points,
                          Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_CLIENT_FILES_WORKBOOK_H_
