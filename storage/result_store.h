// The results of one clustering in the store.

#ifndef HIMAG_STORAGE_RESULT_STORE_H_
#define HIMAG_STORAGE_RESULT_STORE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/clusters/assignment.h"
#include "engine/clusters/lineage.h"
#include "engine/hierarchy.h"
#include "storage/graph_store.h"

namespace himag::storage {

// A stateless handle, like GraphStore.
class ResultStore {
 public:
  ResultStore(const GraphStore& graph, uint64_t clustering_number)
      : database_(&graph.database()),
        root_(graph.Table(GraphTable::kResults) / clustering_number) {}

  absl::StatusOr<std::vector<SnapshotRecord>> ListSnapshots()
      const;  // Oldest first.
  // NOT_FOUND once the snapshot is pruned.
  absl::StatusOr<Hierarchy> GetHierarchy(const SnapshotRecord& snapshot) const;
  absl::StatusOr<Lineage> GetLineage(const SnapshotRecord& snapshot) const;
  absl::StatusOr<std::vector<Assignment>> GetAssignments(
      const SnapshotRecord& snapshot) const;
  void PutSnapshot(const SnapshotRecord& snapshot, const Hierarchy& hierarchy,
                   const Lineage& lineage, Transaction& transaction) const;
  void PutAssignments(uint64_t snapshot,
                      std::span<const Assignment> assignments,
                      Transaction& transaction) const;
  // Replaces that of a snapshot that is stored.
  void PutLineage(uint64_t snapshot, const Lineage& lineage,
                  Transaction& transaction) const;
  void DeleteSnapshot(uint64_t number, Transaction& transaction) const;

  // What `id` had become by `snapshot`, through any number of mergers; `id`
  // itself if there were none. Mergers outlive the pruning of their snapshots.
  absl::StatusOr<uint64_t> FollowMergers(uint64_t id, uint64_t snapshot) const;
  // For an id that a rollback has brought back.
  void DeleteMerger(uint64_t id, Transaction& transaction) const;

  // The essential edges of the newest snapshot, among others, each once.
  absl::StatusOr<EdgeList> LoadEssentialEdges(uint64_t stored,
                                              uint32_t vertex_limit) const;
  // Adds `edges` to the `stored` ones, and returns the new count.
  uint64_t AppendEssentialEdges(uint64_t stored, std::span<const Edge> edges,
                                int threads, Transaction& transaction) const;
  void DeleteEssentialEdges(Transaction& transaction) const;

  // What the method left with a snapshot that `has_model`. Format 1 kept only
  // the model of the `newest` snapshot, so that of another may be empty.
  absl::StatusOr<std::string> GetModel(uint64_t snapshot, bool newest) const;
  void PutModel(uint64_t snapshot, std::string_view model,
                Transaction& transaction) const;

 private:
  const Database* database_;
  Key root_;
};

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_RESULT_STORE_H_
