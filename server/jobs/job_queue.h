// Durable jobs, and the threads that run them.

#ifndef HIMAG_SERVER_JOBS_JOB_QUEUE_H_
#define HIMAG_SERVER_JOBS_JOB_QUEUE_H_

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "server/base/options.h"
#include "server/graphs/hosted_graph.h"
#include "server/jobs/query_load.h"
#include "util/mutex.h"

namespace himag {

class Backfill;

struct JobStatus {
  storage::JobRecord record;
  std::string stage;
  double progress = 0;

  bool ended() const {
    return record.state() != storage::JobRecord::QUEUED &&
           record.state() != storage::JobRecord::RUNNING;
  }
};

// A job is in the store before Start() returns, and its success is written with
// its snapshot. The jobs of one graph run one at a time, in order. Thread-safe.
class JobQueue {
 public:
  // Hears of each job that ends, on any thread.
  using Listener =
      std::function<void(const HostedGraph&, const storage::JobRecord&)>;

  struct Load {
    size_t queued = 0;
    size_t running = 0;
  };

  JobQueue(const ServiceOptions& options, MemoryBudget& memory,
           Listener listener);
  ~JobQueue() { Stop(); }

  // Interrupts running jobs, which stay queued in the store, and waits for
  // that.
  void Stop();

  // A job that starts under a heavy load leaves a core to the queries.
  QueryLoad& query_load() { return query_load_; }

  // Queues the jobs of `graph` that the last process left unfinished.
  absl::Status Resume(const std::shared_ptr<HostedGraph>& graph);

  // Returns a job that is queued already, if that does the same. With a
  // `backfill`, the job is always new, and has its join done through that.
  absl::StatusOr<JobStatus> Start(const std::shared_ptr<HostedGraph>& graph,
                                  std::string_view clustering_id, bool rebuild,
                                  std::shared_ptr<Backfill> backfill = nullptr);

  // Null unless the job is a backfill that has not ended.
  std::shared_ptr<Backfill> FindBackfill(const HostedGraph& graph,
                                         uint64_t number) const;

  // Returns when the job has ended, or after `timeout`. UNAVAILABLE if the
  // queue has stopped before it did.
  absl::StatusOr<JobStatus> Get(const HostedGraph& graph, uint64_t number,
                                std::chrono::milliseconds timeout = {});
  // Newest first.
  absl::StatusOr<std::vector<JobStatus>> List(const HostedGraph& graph);

  // Asks a job to stop, and does not wait for one that is running.
  absl::Status Cancel(const std::shared_ptr<HostedGraph>& graph,
                      uint64_t number);
  // Cancels all jobs of a clustering or, if its id is empty, of the graph.
  void CancelAll(const HostedGraph& graph, std::string_view clustering_id);

  // Stores the ends of jobs that ended while the store took no writes.
  void SaveEnds();

  Load load() const;

  // How many jobs of a clustering have failed since its last success.
  uint32_t FailuresInARow(const HostedGraph& graph,
                          const std::string& clustering_id) const;

 private:
  struct Job {
    std::shared_ptr<HostedGraph> graph;
    JobStatus status GUARDED_BY(&JobQueue::mutex_);
    // Whether a thread has taken on running or cancelling the job.
    bool claimed GUARDED_BY(&JobQueue::mutex_) = false;
    std::atomic<bool> cancelled = false;
    std::shared_ptr<Backfill> backfill;  // Set before it is claimed.
  };

  std::shared_ptr<Job> Find(const HostedGraph& graph, uint64_t number) const
      REQUIRES(mutex_);
  std::shared_ptr<Job> NextRunnable() const REQUIRES(mutex_);
  void CountOutcome(const HostedGraph& graph, const storage::JobRecord& job)
      REQUIRES(mutex_);

  void CancelJob(const std::shared_ptr<Job>& job);
  void RunWorker();

  // Only the thread that has claimed `job` may run it or end it. That thread
  // works on a copy of the job's `record`, which End() publishes.
  void Run(const std::shared_ptr<Job>& job, storage::JobRecord record);
  absl::Status Attempt(Job& job, storage::JobRecord& record);
  absl::Status Compute(Job& job, bool alone, storage::JobRecord& record);
  void Fail(const std::shared_ptr<Job>& job, storage::JobRecord record,
            const absl::Status& error);
  void End(const std::shared_ptr<Job>& job, const storage::JobRecord& record,
           bool saved);

  const ServiceOptions& options_;
  MemoryBudget& memory_;
  const Listener listener_;
  QueryLoad query_load_;

  mutable Mutex mutex_;
  std::condition_variable changed_;
  // The jobs that have not ended, or whose end is not stored. Oldest first.
  std::list<std::shared_ptr<Job>> jobs_ GUARDED_BY(mutex_);
  // How many jobs are being stored, and are not in jobs_ yet.
  size_t starting_ GUARDED_BY(mutex_) = 0;
  // Failures in a row, by the numbers of a graph and a clustering. Never 0.
  std::map<std::pair<uint64_t, uint64_t>, uint32_t> failures_
      GUARDED_BY(mutex_);
  std::atomic<bool> stopping_ = false;
  std::vector<std::jthread> workers_;
};

// The threads and the limits that `options` give to long work.
Context ContextOf(const ServiceOptions& options);

}  // namespace himag

#endif  // HIMAG_SERVER_JOBS_JOB_QUEUE_H_
