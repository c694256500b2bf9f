// The vectors of a graph's nodes, in memory.

#ifndef HIMAG_ENGINE_VECTORS_VECTOR_TABLE_H_
#define HIMAG_ENGINE_VECTORS_VECTOR_TABLE_H_

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "engine/context.h"
#include "engine/data/node_log.h"
#include "engine/data/vectors.h"
#include "engine/vectors/vector_space.h"

namespace himag {

// A copy shares the rows, and sees no later update. The const methods are
// thread-safe.
class VectorTable {
 public:
  // Reads the vectors of the nodes that have changed. `nodes` extends the log
  // of the last call. It claims its own memory and `other_bytes`. After an
  // error the table is of no further use.
  absl::Status Update(const NodeLog& nodes, const Vectors& vectors,
                      const Context& context, uint64_t other_bytes = 0);
  // The same, for nodes that are at these `revisions`, or kNone.
  absl::Status Update(std::span<const uint32_t> revisions,
                      const Vectors& vectors, const Context& context,
                      uint64_t other_bytes = 0);

  const VectorSpace& space() const { return space_; }
  uint32_t size() const { return size_; }  // Nodes that have a vector.
  uint64_t bytes() const;                  // About.

  // Null if `node` is absent, or has no vector.
  VectorRow RowOf(uint32_t node) const { return rows_[node]; }
  std::vector<VectorRow> RowsOf(std::span<const uint32_t> nodes) const;

  // Those of `nodes` that have a vector.
  std::vector<uint32_t> WithVectors(std::vector<uint32_t> nodes) const;

 private:
  using Block = std::shared_ptr<const std::vector<std::byte>>;

  // Forgets the nodes that have changed, and returns those that are present, in
  // the order of their revisions.
  std::vector<uint32_t> TakeChanges(std::span<const uint32_t> revisions);
  absl::Status ReadBlock(std::span<const uint32_t> nodes, Vectors& vectors,
                         Block& block);

  VectorSpace space_;
  std::vector<uint32_t> revisions_;  // By node.
  std::vector<VectorRow> rows_;      // By node. They lie in `blocks_`.
  std::vector<Block> blocks_;
  uint32_t size_ = 0;
  uint64_t held_rows_ = 0;  // With those of revisions that have gone.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_VECTOR_TABLE_H_
