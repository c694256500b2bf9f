// The line "nodes edges" that some programs write above a list of edges.

#ifndef HIMAG_FILES_TABLES_COUNT_LINE_H_
#define HIMAG_FILES_TABLES_COUNT_LINE_H_

#include <memory>
#include <span>

#include "files/tables/table.h"

namespace himag::files {

// Wraps the reader of a list without a header, whose sampled rows are `body`.
// If the first row counts the nodes and edges under it, the result warns of it,
// and leaves it out unless it could well be an edge. `body` must outlive it.
std::unique_ptr<RowReader> WatchForCountLine(std::unique_ptr<RowReader> edges,
                                             std::span<const Row> body,
                                             Reading& reading);

}  // namespace himag::files

#endif  // HIMAG_FILES_TABLES_COUNT_LINE_H_
