// The header of NumPy's .npy format, as numpy.lib.format describes it.

#ifndef HIMAG_FILES_VECTORS_NPY_HEADER_H_
#define HIMAG_FILES_VECTORS_NPY_HEADER_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "files/bytes/input.h"

namespace himag::files {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

// Of an array of floats.
struct NpyHeader {
  size_t number_bytes = 0;  // 2, 4 or 8.
  bool big_endian = false;
  bool fortran_order = false;  // The numbers come column by column.
  std::vector<int64_t> shape;
};

// Consumes the header, of version 1, 2 or 3, that `bytes` starts with. An array
// of anything but floats is an error, and so is a file of another format.
absl::StatusOr<NpyHeader> ReadNpyHeader(Input& bytes, const Reading& reading);

// The header of an array of little-endian float32, stored row by row.
std::string NpyHeaderOf(size_t rows, size_t columns);

}  // namespace himag::files

#endif  // HIMAG_FILES_VECTORS_NPY_HEADER_H_
