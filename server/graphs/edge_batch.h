// An upload or a removal of edges.

#ifndef HIMAG_SERVER_GRAPHS_EDGE_BATCH_H_
#define HIMAG_SERVER_GRAPHS_EDGE_BATCH_H_

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/graphs/batch.h"

namespace himag {

namespace v1 {
class EdgeBlock;
}

// Checks and packs edges as they arrive, under no lock. Not thread-safe.
class EdgeBatch final : public Batch {
 public:
  enum class Action { kAdd, kRemove };

  EdgeBatch(Action action, const Limits& limits)
      : action_(action), limits_(limits) {}

  // An error names the edge and its place in the batch.
  absl::Status Add(const v1::EdgeBlock& block);

  // Says that the edges were worked out from points, and so makes it an error
  // that the batch changes a graph which has nodes.
  void MarkAsFromPoints() { from_points_ = true; }

  uint64_t ContentFingerprint() const override;
  absl::Status Apply(BatchTarget& target) const override;

 private:
  absl::Status CheckShape(const v1::EdgeBlock& block);
  absl::Status Pack(Edge edge);
  absl::Status SettleKind(storage::GraphRecord& graph) const;

  const Action action_;
  const Limits& limits_;
  Dictionary ids_;
  EdgeList edges_;  // Distinct, between numbers in ids_, with a < b.
  // The index in edges_ of each pair of ends.
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, size_t> places_;
  std::optional<bool> weighted_;
  bool from_points_ = false;
  uint64_t received_ = 0;
  uint64_t self_loops_ = 0;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_EDGE_BATCH_H_
