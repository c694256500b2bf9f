// Choosing which columns of a table make its posts, edges or points. The layout
// must outlive the readers.

#ifndef HIMAG_FILES_TABLES_COLUMNS_H_
#define HIMAG_FILES_TABLES_COLUMNS_H_

#include <memory>
#include <span>

#include "files/tables/table.h"

namespace himag::files {

// `body` is the sampled data, here as for edges.
absl::StatusOr<std::unique_ptr<RowReader>> ReadPostColumns(
    const Layout& layout, std::span<const Row> body, bool days_from_1904,
    Reading& reading);

absl::StatusOr<std::unique_ptr<RowReader>> ReadEdgeColumns(
    const Layout& layout, std::span<const Row> body, Reading& reading);

absl::StatusOr<std::unique_ptr<RowReader>> ReadPointColumns(
    const Layout& layout, PointWriter& points, Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_FILES_TABLES_COLUMNS_H_
