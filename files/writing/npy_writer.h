// Writing the vectors of posts as an .npy file of float32.

#ifndef HIMAG_FILES_WRITING_NPY_WRITER_H_
#define HIMAG_FILES_WRITING_NPY_WRITER_H_

#include <cstdio>
#include <span>
#include <string>
#include <vector>

#include "files/bytes/spool.h"

namespace himag::files {

// Keeps the rows in `spool` until their number, which the header needs, is
// known.
class NpyWriter {
 public:
  NpyWriter(Spool spool, size_t dimension)
      : spool_(std::move(spool)), dimension_(dimension) {}

  absl::Status Add(const std::string& id, std::span<const float> vector);

  // If the ids are the numbers from 0, each is the place of its row. Otherwise
  // the rows are in the order in which they were added. `ids_out` is null, or
  // gets the id of each row, as CSV.
  absl::Status Write(std::FILE* out, std::FILE* ids_out);

 private:
  // For each row to write, its place among those added.
  std::vector<size_t> Order() const;

  Spool spool_;
  size_t dimension_;
  std::vector<std::string> ids_;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_WRITING_NPY_WRITER_H_
