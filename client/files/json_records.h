// Reading posts, edges or points from JSON, wherever they stand in it.

#ifndef HIMAG_CLIENT_FILES_JSON_RECORDS_H_
#define HIMAG_CLIENT_FILES_JSON_RECORDS_H_

#include "client/files/input.h"
#include "client/files/points.h"

namespace himag::files {

absl::Status ReadJson(Input& text, PointWriter& points, Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_CLIENT_FILES_JSON_RECORDS_H_
