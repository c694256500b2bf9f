// Reading the rows of a NumPy array as vectors.

#ifndef HIMAG_FILES_VECTORS_NPY_H_
#define HIMAG_FILES_VECTORS_NPY_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "files/bytes/input.h"
#include "files/bytes/spool.h"
#include "files/vectors/npy_header.h"

namespace himag::files {

// Holds a few megabytes at most. An array in Fortran's order passes through a
// temporary file, since its first row ends near the end of the input.
class NpyRows {
 public:
  // `bytes` and `reading` must outlive this object.
  NpyRows(Input& bytes, Reading& reading) : bytes_(bytes), reading_(reading) {}

  // Reads the header. `dimension` is the length that rows must have, or 0 for
  // any. An array with one axis of that length is one row.
  absl::Status Open(size_t dimension);

  int64_t row_count() const { return row_count_; }
  int64_t rows_read() const { return rows_read_; }

  // The next row, which must exist. Valid until the next call.
  absl::StatusOr<std::span<const float>> Next();
  // Reads the rows that are left, and fails if more bytes follow them.
  absl::Status Finish();

 private:
  absl::Status SetShape(size_t dimension);
  absl::Status SpoolColumns();
  absl::Status ReadBandOfColumns();
  // Fills `row_` from numbers that lie `stride` bytes apart.
  void Convert(const char* first, size_t stride);

  Input& bytes_;
  Reading& reading_;
  NpyHeader header_;
  int64_t row_count_ = 0;
  int64_t rows_read_ = 0;
  std::vector<float> row_;

  // For Fortran's order: the whole array, and some of its rows, both column
  // after column.
  std::optional<Spool> columns_;
  std::vector<char> band_;
  int64_t band_begin_ = 0;
  int64_t band_end_ = 0;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_VECTORS_NPY_H_
