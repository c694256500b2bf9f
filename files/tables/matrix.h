// Reading a square table of similarities as edges.

#ifndef HIMAG_FILES_TABLES_MATRIX_H_
#define HIMAG_FILES_TABLES_MATRIX_H_

#include <memory>
#include <optional>
#include <span>

#include "files/tables/table.h"

namespace himag::files {

struct MatrixStart {
  size_t row = 0;  // The sample's first row with numbers.
  bool has_header = false;
};

// Finds a matrix by its labels, which are the same across and down, or by its
// symmetry.
std::optional<MatrixStart> FindMatrix(const Sample& sample,
                                      const ReadOptions& options);

// The diagonal is not read. Either half may be empty or zero; where both have a
// number, they must agree. Nodes without labels are numbered from 0. A matrix
// of zeros and ones gives edges without weights. `body` is the sampled data.
absl::StatusOr<std::unique_ptr<RowReader>> ReadMatrix(const Layout& layout,
                                                      std::span<const Row> body,
                                                      Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_FILES_TABLES_MATRIX_H_
