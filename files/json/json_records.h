// Reading posts, edges or points from JSON, wherever they stand in it.

#ifndef HIMAG_FILES_JSON_JSON_RECORDS_H_
#define HIMAG_FILES_JSON_JSON_RECORDS_H_

#include "files/bytes/input.h"
#include "files/records/points.h"

namespace himag::files {

absl::Status ReadJson(Input& text, PointWriter& points, Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_FILES_JSON_JSON_RECORDS_H_
