// One graph of the service: the place where its readers and writers meet.

#ifndef HIMAG_SERVER_GRAPHS_HOSTED_GRAPH_H_
#define HIMAG_SERVER_GRAPHS_HOSTED_GRAPH_H_

#include <chrono>
#include <cstdint>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "engine/similarity/linker.h"
#include "server/graphs/snapshot_view.h"
#include "server/graphs/state.h"
#include "storage/graph_store.h"

namespace himag {

class HostedGraph;

// A change in the making. Nobody sees any of it until all of it is on disk.
class Edit {
 public:
  const storage::GraphStore& store() const;

  // In `state`, for changing.
  absl::StatusOr<ClusteringState*> FindClustering(std::string_view id);

  // The data as it was before this edit.
  absl::StatusOr<const GraphData*> OldData();
  // The data, for appending to. What is appended must be added to `transaction`
  // too, and `state.record` must get the new sizes.
  absl::StatusOr<GraphData*> MutableData();

  GraphState state;
  storage::Transaction transaction;
  // A new snapshot, so that its first reader need not load it.
  std::shared_ptr<const SnapshotView> snapshot;
  // If set, the edit is worked out and then dropped.
  bool dry_run = false;

 private:
  friend class HostedGraph;

  explicit Edit(HostedGraph& graph);

  HostedGraph& graph_;
  std::shared_ptr<GraphData> new_data_;
};

// What one refresh keeps for the next. All of it can be loaded from the store.
struct Workspace {
  IdOrder id_order;
  std::optional<Linker> linker;
  std::map<uint64_t, EdgeList> essential_edges;  // By clustering number.
};

// Thread-safe. Readers take the published values, and wait for a writer only if
// the graph must be loaded first. Edits take turns, as does long work, which
// holds up no edit.
class HostedGraph {
 public:
  static absl::StatusOr<std::shared_ptr<HostedGraph>> Open(
      storage::Database& database, storage::GraphRecord record);

  const std::string& id() const { return id_; }
  uint64_t number() const { return number_; }
  const storage::GraphStore& store() const { return store_; }

  std::shared_ptr<const GraphState> state() const;
  absl::StatusOr<PinnedGraph> Pin();

  absl::StatusOr<std::shared_ptr<const SnapshotView>> View(
      const ClusteringState& clustering,
      const storage::SnapshotRecord& snapshot);

  // Calls `change`, writes its transaction and publishes its values. On an
  // error nothing has changed. NOT_FOUND once the graph is deleted.
  absl::Status Update(absl::FunctionRef<absl::Status(Edit&)> change);

  // Calls `read` while no edit is under way, unless the graph is deleted.
  absl::Status Inspect(absl::FunctionRef<absl::Status()> read);

  // Calls `work` with the workspace, which is emptied if it fails.
  absl::Status Work(absl::FunctionRef<absl::Status(Workspace&)> work);

  // As Update(), for an `erase` whose deletions must then be gone from memory
  // and from disk. It waits for a running job.
  absl::Status Purge(absl::FunctionRef<absl::Status(Edit&)> erase);

  // Whether its data is in memory.
  bool loaded() const;
  // Drops all that can be loaded again, if none of it has been used for `idle`
  // and no work is under way. Returns whether it did.
  bool UnloadIfIdle(std::chrono::seconds idle);

  // Deletes the graph from the store. Readers keep what they hold.
  absl::Status Delete();

 private:
  friend class Edit;

  HostedGraph(storage::Database& database, const storage::GraphRecord& record);

  using Clock = std::chrono::steady_clock;

  // Needs work_mutex_ and write_mutex_.
  void Unload();

  // These need write_mutex_.
  absl::Status CheckExists() const;
  absl::StatusOr<PinnedGraph> Load();
  absl::Status UpdateLocked(absl::FunctionRef<absl::Status(Edit&)> change);

  // Needs mutex_.
  void Remember(std::shared_ptr<const SnapshotView> view);

  const std::string id_;
  const uint64_t number_;
  const storage::GraphStore store_;

  // Locks are taken in this order.
  std::mutex work_mutex_;
  Workspace workspace_;

  std::mutex write_mutex_;
  bool deleted_ = false;

  mutable std::mutex mutex_;
  PinnedGraph published_;  // Its data is null until it is loaded.
  std::list<std::shared_ptr<const SnapshotView>> views_;  // Last used first.
  uint64_t unloads_ = 0;
  Clock::time_point last_use_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_HOSTED_GRAPH_H_
