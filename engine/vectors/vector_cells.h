// A division of vectors into cells around centres, by k-means. A vector's
// nearest lie mostly in the cells whose centres are nearest to it.

#ifndef HIMAG_ENGINE_VECTORS_VECTOR_CELLS_H_
#define HIMAG_ENGINE_VECTORS_VECTOR_CELLS_H_

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/vectors/vector_panel.h"
#include "engine/vectors/vector_table.h"

namespace himag {

// Up to `count` of `nodes`, spread evenly over them and in their order.
std::vector<uint32_t> SpreadSample(std::span<const uint32_t> nodes,
                                   size_t count);

// The const methods are thread-safe.
class VectorCells {
 public:
  // `sorted` has the nodes with a vector, by id. `cell_of` is by node. Those
  // for which it is kNone join the nearest of the cells that the others form,
  // or form new cells if there are no others. `table` must outlive the result.
  static absl::StatusOr<VectorCells> Make(const VectorTable& table,
                                          std::span<const uint32_t> sorted,
                                          std::span<uint32_t> cell_of,
                                          const Context& context);

  uint32_t size() const { return members_.size(); }
  // By id.
  std::span<const uint32_t> MembersOf(uint32_t cell) const {
    return members_[cell];
  }

  // Leaves out, in large cells, all but the first `kept` copies of a vector.
  void DropCopies(size_t kept);

  // Visits the place of each query in turn, with its nearest cells: the fewest
  // that have `reach` members, and the nearest first.
  using Visitor = absl::FunctionRef<void(size_t, std::span<const uint32_t>)>;
  void FindNearCells(std::span<const VectorRow> queries, size_t reach,
                     Visitor visit) const;

 private:
  explicit VectorCells(const VectorTable& table) : table_(&table) {}

  absl::Status Train(std::span<const uint32_t> sorted,
                     std::span<uint32_t> cell_of, const Context& context);
  void SetMembers(std::span<const uint32_t> nodes,
                  std::span<const uint32_t> cell_of);
  absl::Status SetCenters(const Context& context);
  absl::Status Assign(std::span<const uint32_t> nodes,
                      std::span<uint32_t> cell_of,
                      const Context& context) const;

  const VectorTable* table_;
  std::vector<std::vector<uint32_t>> members_;  // By cell.
  // A cell has a centre if it had members when the centres were set.
  std::vector<uint32_t> cell_of_center_;
  std::vector<std::byte> center_rows_;
  std::unique_ptr<const VectorPanel> centers_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_VECTOR_CELLS_H_
