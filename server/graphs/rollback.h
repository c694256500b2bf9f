// Undo: a batch that returns the data of a graph to an earlier version.

#ifndef HIMAG_SERVER_GRAPHS_ROLLBACK_H_
#define HIMAG_SERVER_GRAPHS_ROLLBACK_H_

#include <cstdint>
#include <string>

#include "server/graphs/batch.h"

namespace himag {

// Appends to the logs whatever makes the posts and the given edges what they
// were, and restores the retention and the vectors' dimension and metric.
// Earlier versions stay as they are, so a rollback can be undone like any other
// batch. What a purge has erased stays erased.
class Rollback final : public Batch {
 public:
  static Rollback ToVersion(uint64_t version) { return {"", version}; }
  static Rollback ToSnapshot(std::string clustering_id, uint64_t snapshot) {
    return {std::move(clustering_id), snapshot};
  }

  uint64_t ContentFingerprint() const override;
  absl::Status Apply(BatchTarget& target) const override;

 private:
  Rollback(std::string clustering_id, uint64_t number)
      : clustering_id_(std::move(clustering_id)), number_(number) {}

  absl::StatusOr<storage::VersionRecord> FindPastVersion(
      const BatchTarget& target) const;

  std::string clustering_id_;  // Empty if `number_` is that of a version.
  uint64_t number_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_ROLLBACK_H_
