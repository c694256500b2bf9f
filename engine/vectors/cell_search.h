// The approximate search, which compares a vector only with the members of the
// cells that are nearest to it.

#ifndef HIMAG_ENGINE_VECTORS_CELL_SEARCH_H_
#define HIMAG_ENGINE_VECTORS_CELL_SEARCH_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/vectors/nearest_lists.h"
#include "engine/vectors/vector_cells.h"
#include "engine/vectors/vector_table.h"

namespace himag {

// What it refers to must outlive it. The lists must have started their offers.
struct CellSearch {
  // Compares each node with the members of its own cell. That gives an empty
  // list a bound, and so saves most of the later offers.
  absl::Status SearchOwnCells() const;

  // Searches a sample exactly, and returns the reach that would have found 95%
  // of its neighbours. More are found in the end, since a pair that either of
  // its nodes finds is offered to both.
  absl::StatusOr<uint32_t> MeasureReach() const;

  // Compares each of `choosers` with the cells within `reach`: see
  // VectorCells::FindNearCells().
  absl::Status SearchNearCells(std::span<const uint32_t> choosers,
                               uint32_t reach) const;

  // About what a search takes, beside what it refers to.
  static uint64_t BytesFor(const VectorTable& table, int threads);

  const VectorTable& table;
  std::span<const uint32_t> sorted;   // The nodes with a vector, by id.
  std::span<const uint32_t> cell_of;  // By node.
  const VectorCells& cells;
  NearestLists& lists;
  const Context& context;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_CELL_SEARCH_H_
