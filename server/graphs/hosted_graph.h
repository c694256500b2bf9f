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
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "engine/similarity/linker.h"
#include "server/base/task_mutex.h"
#include "server/graphs/snapshot_view.h"
#include "server/graphs/state.h"
#include "storage/graph_store.h"

namespace himag {

class HostedGraph;
class LinkEdges;
class MemoryBudget;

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

// The links between posts as of the last refresh.
struct PinnedLinks {
  PinnedGraph graph;
  SimilaritySettings settings;
  std::vector<LinkRecord> records;
  std::shared_ptr<const LinkEdges>
      edges;  // Readable for as long as it is held.
};

// Thread-safe. Readers take the published values, and wait for a writer only if
// the graph must be loaded first. Edits take turns, as does long work, which
// holds up no edit. Whatever waits, for its turn or for memory, fails once the
// thread's current Task should end.
class HostedGraph {
 public:
  using Clock = std::chrono::steady_clock;

  // `database` and `memory` must outlive the graph.
  static absl::StatusOr<std::shared_ptr<HostedGraph>> Open(
      storage::Database& database, MemoryBudget& memory,
      storage::GraphRecord record);
  // For a graph whose `state` is known without reading the store.
  HostedGraph(storage::Database& database, MemoryBudget& memory,
              GraphState state);
  ~HostedGraph();

  const std::string& id() const { return id_; }
  uint64_t number() const { return number_; }
  const storage::GraphStore& store() const { return store_; }

  std::shared_ptr<const GraphState> state() const;
  absl::StatusOr<PinnedGraph> Pin();
  absl::StatusOr<PinnedLinks> PinLinks();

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
  // About how much memory its data takes, or would take if it were loaded.
  uint64_t data_bytes() const;
  Clock::time_point last_use() const;
  // Drops from memory what can be loaded again and is not in use. It never
  // waits. Returns whether there was any such thing.
  bool DropUnused();

  // Deletes the graph from the store. Readers keep what they hold.
  absl::Status Delete();

  // For the job queue, which holds it while it numbers and stores a job.
  TaskMutex& job_mutex() { return job_mutex_; }

 private:
  friend class Edit;

  using Views = std::list<std::shared_ptr<const SnapshotView>>;

  // These need work_mutex_.
  void TrimWorkspace();  // Drops what was kept for deleted clusterings.
  void CountWorkspace();

  // These need write_mutex_.
  absl::Status CheckExists() const;
  absl::StatusOr<PinnedGraph> Load();
  absl::Status UpdateLocked(absl::FunctionRef<absl::Status(Edit&)> change);
  void DetachLinkEdges();  // Before the store drops them.

  // These need mutex_, and allocate nothing.
  // Moves `views` to the front of views_, and leaves in it those that go.
  void ExchangeViews(Views& views);
  void CountMemory();  // Tells the budget what is cached now.

  const std::string id_;
  const uint64_t number_;
  const storage::GraphStore store_;
  MemoryBudget& memory_;

  // Locks are taken in this order. Each guards the members that follow it.
  TaskMutex job_mutex_;

  TaskMutex work_mutex_;
  Workspace workspace_;

  TaskMutex write_mutex_;
  bool deleted_ = false;
  std::weak_ptr<LinkEdges> link_edges_;  // Shared by those who read them.

  mutable std::mutex mutex_;
  PinnedGraph published_;  // Its data is null until it is loaded.
  Views views_;            // Last used first.
  uint64_t purges_ = 0;
  Clock::time_point last_use_;
  uint64_t data_bytes_;
  uint64_t workspace_bytes_ = 0;
  uint64_t counted_bytes_ = 0;  // As the budget was last told.
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_HOSTED_GRAPH_H_
