// One graph of the service: the place where its readers and writers meet.

#ifndef HIMAG_SERVER_GRAPHS_HOSTED_GRAPH_H_
#define HIMAG_SERVER_GRAPHS_HOSTED_GRAPH_H_

#include <chrono>
#include <cstdint>
#include <map>
#include <memory>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "engine/link_store.h"
#include "server/base/task_mutex.h"
#include "server/graphs/graph_transaction.h"
#include "server/graphs/link_readers.h"
#include "server/graphs/snapshot_view.h"
#include "server/graphs/state.h"
#include "server/graphs/view_cache.h"
#include "storage/graph_store.h"
#include "util/mutex.h"

namespace himag {

class MemoryBudget;

// What one refresh keeps for the next. All of it can be loaded from the store.
struct RefreshCache {
  IdOrder id_order;
  std::unique_ptr<LinkCache> links;  // Of the links that clusterings share.
  // Of the links that belong to a clustering, by its number.
  std::map<uint64_t, std::unique_ptr<LinkCache>> own_links;
  // MethodState::edges, by the number of the clustering.
  std::map<uint64_t, EdgeList> method_edges;
};

// Thread-safe. Readers take the published values, and wait for a writer only if
// the graph must be loaded first. Transactions take turns, as does long work,
// which holds up no transaction. Whatever waits, for its turn or for memory,
// fails once the thread's current Task should end.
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
  // Those that a clustering last ran on or, if the id is empty, the graph's.
  absl::StatusOr<PinnedLinks> PinLinks(std::string_view clustering_id);

  absl::StatusOr<std::shared_ptr<const SnapshotView>> View(
      const ClusteringState& clustering,
      const storage::SnapshotRecord& snapshot);
  // The same with `posts`, a version that the graph has had since the snapshot.
  // An empty `snapshot` stands for none.
  absl::StatusOr<std::shared_ptr<const SnapshotView>> View(
      const ClusteringState& clustering,
      const storage::SnapshotRecord& snapshot, PostsVersion posts);

  // Calls `change`, writes its transaction and publishes its values. On an
  // error nothing has changed. NOT_FOUND once the graph is deleted.
  absl::Status Update(
      absl::FunctionRef<absl::Status(GraphTransaction&)> change);

  // Calls `read` while no transaction is under way, unless the graph is
  // deleted.
  absl::Status Inspect(absl::FunctionRef<absl::Status()> read);

  // Calls `work` with the refresh cache, which is emptied if it fails.
  absl::Status Work(absl::FunctionRef<absl::Status(RefreshCache&)> work);

  // As Update(), for an `erase` whose deletions must then be gone from memory
  // and from disk. It waits for a running job.
  absl::Status Purge(absl::FunctionRef<absl::Status(GraphTransaction&)> erase);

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
  friend class GraphTransaction;

  using Views = ViewCache::Views;

  PinnedGraph published() const;

  // Drops what was kept for deleted clusterings.
  void TrimRefreshCache() REQUIRES(work_mutex_);
  void CountRefreshCache() REQUIRES(work_mutex_);

  absl::Status CheckExists() const REQUIRES(write_mutex_);
  absl::StatusOr<PinnedGraph> Load() REQUIRES(write_mutex_);
  absl::Status UpdateLocked(
      absl::FunctionRef<absl::Status(GraphTransaction&)> change)
      REQUIRES(write_mutex_);

  // Tells the budget what is cached now. It allocates nothing.
  void CountMemory() REQUIRES(mutex_);

  const std::string id_;
  const uint64_t number_;
  const storage::GraphStore store_;
  MemoryBudget& memory_;

  // The order of locking is job_mutex_, work_mutex_, write_mutex_, mutex_.
  TaskMutex job_mutex_;

  TaskMutex work_mutex_;
  RefreshCache refresh_cache_ GUARDED_BY(work_mutex_);

  TaskMutex write_mutex_;
  bool deleted_ GUARDED_BY(write_mutex_) = false;
  LinkReaders link_readers_ GUARDED_BY(write_mutex_);

  mutable Mutex mutex_;
  // Its data is null until it is loaded. Changing it takes write_mutex_ too.
  PinnedGraph published_ GUARDED_BY(mutex_);
  ViewCache views_ GUARDED_BY(mutex_);
  uint64_t purges_ GUARDED_BY(mutex_) = 0;
  Clock::time_point last_use_ GUARDED_BY(mutex_);
  uint64_t data_bytes_ GUARDED_BY(mutex_);
  uint64_t refresh_cache_bytes_ GUARDED_BY(mutex_) = 0;
  // What the budget was last told is cached.
  uint64_t counted_bytes_ GUARDED_BY(mutex_) = 0;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_HOSTED_GRAPH_H_
