// Turning points into edges: w = 1 - distance / largest distance.

#ifndef HIMAG_FILES_RECORDS_POINTS_H_
#define HIMAG_FILES_RECORDS_POINTS_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "files/reading.h"

namespace himag::files {

// Every pair of points, or of a matrix's rows, may be an edge: 200 million
// here.
inline constexpr size_t kMostDenseNodes = 20'000;

// Gathers the points of all files, since the largest distance is among all.
class PointWriter {
 public:
  // `as_vectors` passes each point on as a vector, and makes no edges.
  PointWriter(Reading& reading, bool as_vectors)
      : reading_(reading), as_vectors_(as_vectors) {}

  // Points without an id are numbered from 0.
  absl::Status Add(int64_t line, std::optional<std::string_view> id,
                   std::span<const std::string_view> coordinates,
                   char decimal_mark);
  absl::Status Finish();

 private:
  double SquaredDistance(size_t a, size_t b) const;

  Reading& reading_;
  bool as_vectors_;
  std::vector<std::string> ids_;
  absl::flat_hash_set<std::string> known_;
  size_t dimensions_ = 0;
  std::vector<double> coordinates_;  // Point after point.
};

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_POINTS_H_
