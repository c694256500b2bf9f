#include "server/jobs/job_queue.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <new>
#include <set>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "server/base/log.h"
#include "server/base/reservation.h"
#include "server/base/task.h"
#include "server/graphs/footprint.h"
#include "server/jobs/backfill.h"
#include "server/jobs/refresh.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag {
namespace {

using storage::JobRecord;

constexpr uint64_t kEndedJobsKept = 200;
// A job that was running at this many crashes is taken to be their cause.
constexpr uint32_t kMostAttempts = 3;

void PutEnded(const JobRecord& record, GraphTransaction& transaction) {
  ASSERT(JobStatus{record}.ended());
  transaction.store().PutJob(record, transaction.writes);
  if (record.number() > kEndedJobsKept) {
    transaction.store().DeleteJob(record.number() - kEndedJobsKept,
                                  transaction.writes);
  }
}

absl::Status Save(const JobRecord& record, HostedGraph& graph) {
  return graph.Update([&](GraphTransaction& transaction) {
    transaction.store().PutJob(record, transaction.writes);
    return absl::OkStatus();
  });
}

// Gives `record` the graph's next job number, and stores it.
absl::Status SaveNew(JobRecord& record, HostedGraph& graph) {
  return graph.Update([&](GraphTransaction& transaction) {
    record.set_number(transaction.state.record.last_job_number() + 1);
    transaction.state.record.set_last_job_number(record.number());
    transaction.store().PutJob(record, transaction.writes);
    return transaction.state.FindClustering(record.clustering_id()).status();
  });
}

// Returns true if the end is saved, or the graph is gone.
bool SaveEnd(const JobRecord& record, HostedGraph& graph) {
  const absl::Status status = graph.Update([&](GraphTransaction& transaction) {
    PutEnded(record, transaction);
    return absl::OkStatus();
  });
  return status.ok() || absl::IsNotFound(status);
}

// The numbers of a graph and its clustering, unless that has been deleted.
std::optional<std::pair<uint64_t, uint64_t>> KeyOf(
    const HostedGraph& graph, std::string_view clustering_id) {
  const std::shared_ptr<const GraphState> state = graph.state();
  const auto found = state->clusterings.find(clustering_id);
  if (found == state->clusterings.end()) return std::nullopt;
  return std::pair(graph.number(), found->second.record.number());
}

// What a refresh claims at its start. The algorithms claim for the edges.
uint64_t BytesBesidesEdges(const HostedGraph& graph,
                           std::string_view clustering_id) {
  const std::shared_ptr<const GraphState> state = graph.state();
  const auto clustering = state->FindClustering(clustering_id);
  if (!clustering.ok()) return 0;  // The refresh reports that it is gone.
  const LinkKind& kind = LinkKindOf(state->record, (*clustering)->record);
  const uint64_t nodes = state->record.node_count();
  return NodeWorkBytes(nodes) + LinkingBytes(kind, graph.data_bytes());
}

}  // namespace

Context ContextOf(const ServiceOptions& options) {
  return {.threads = options.threads,
          .memory_budget = options.limits.memory_budget,
          .max_edges = options.limits.max_edges};
}

JobQueue::JobQueue(const ServiceOptions& options, MemoryBudget& memory,
                   Listener listener)
    : options_(options), memory_(memory), listener_(std::move(listener)) {
  for (int i = 0; i < options.job_workers; ++i)
    workers_.emplace_back([this] { RunWorker(); });
}

void JobQueue::Stop() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  workers_.clear();
}

std::shared_ptr<JobQueue::Job> JobQueue::Find(const HostedGraph& graph,
                                              uint64_t number) const {
  const auto found =
      std::ranges::find_if(jobs_, [&](const auto& job) REQUIRES(mutex_) {
        return job->graph.get() == &graph &&
               job->status.record.number() == number;
      });
  return found == jobs_.end() ? nullptr : *found;
}

std::shared_ptr<JobQueue::Job> JobQueue::NextRunnable() const {
  std::set<const HostedGraph*> busy;
  for (const std::shared_ptr<Job>& job : jobs_) {
    if (job->status.ended()) continue;
    if (busy.insert(job->graph.get()).second && !job->claimed) return job;
  }
  return nullptr;
}

void JobQueue::CountOutcome(const HostedGraph& graph, const JobRecord& job) {
  const auto key = KeyOf(graph, job.clustering_id());
  if (!key) return;
  if (job.state() == JobRecord::FAILED) ++failures_[*key];
  if (job.state() == JobRecord::SUCCEEDED) failures_.erase(*key);
}

uint32_t JobQueue::FailuresInARow(const HostedGraph& graph,
                                  const std::string& clustering_id) const {
  const auto key = KeyOf(graph, clustering_id);
  const MutexLock lock(mutex_);
  const auto found = key ? failures_.find(*key) : failures_.end();
  return found == failures_.end() ? 0 : found->second;
}

absl::Status JobQueue::Resume(const std::shared_ptr<HostedGraph>& graph) {
  ASSIGN_OR_RETURN(auto records, graph->store().ListJobs());
  const MutexLock lock(mutex_);
  for (JobRecord& record : records) {
    CountOutcome(*graph, record);
    if (JobStatus{record}.ended()) continue;
    record.set_state(JobRecord::QUEUED);
    jobs_.push_back(std::make_shared<Job>(graph, JobStatus{record}));
  }
  changed_.notify_all();
  return absl::OkStatus();
}

absl::StatusOr<JobStatus> JobQueue::Start(
    const std::shared_ptr<HostedGraph>& graph, std::string_view clustering_id,
    bool rebuild, std::shared_ptr<Backfill> backfill) {
  LOCK_OR_RETURN(graph->job_mutex());
  const MutexLock lock(mutex_);
  size_t queued = starting_;
  for (const std::shared_ptr<Job>& job : jobs_) {
    if (job->claimed) continue;
    const JobRecord& record = job->status.record;
    if (job->graph == graph && record.clustering_id() == clustering_id &&
        (record.rebuild() || !rebuild) && !record.backfill() && !backfill) {
      return job->status;
    }
    ++queued;
  }
  if (queued >= options_.limits.max_queued_jobs) {
    return ResourceExhausted(
        "{} jobs are queued, which is the limit (--max-queued-jobs)", queued);
  }
  ++starting_;
  const absl::Cleanup started = [&]() REQUIRES(mutex_) { --starting_; };

  // Allocated first, so that a job that is stored is also queued.
  std::list<std::shared_ptr<Job>> entry = {std::make_shared<Job>(graph)};
  Job& job = *entry.front();
  JobRecord record;
  record.set_state(JobRecord::QUEUED);
  record.set_clustering_id(std::string(clustering_id));
  record.set_rebuild(rebuild);
  record.set_backfill(backfill != nullptr);
  record.set_create_time(Now());
  job.backfill = std::move(backfill);
  RETURN_IF_ERROR(mutex_.Unlocked([&] { return SaveNew(record, *graph); }));
  job.status.record = std::move(record);
  jobs_.splice(jobs_.end(), entry);
  changed_.notify_all();
  return job.status;
}

std::shared_ptr<Backfill> JobQueue::FindBackfill(const HostedGraph& graph,
                                                 uint64_t number) const {
  const MutexLock lock(mutex_);
  const std::shared_ptr<Job> job = Find(graph, number);
  return job != nullptr ? job->backfill : nullptr;
}

absl::StatusOr<JobStatus> JobQueue::Get(const HostedGraph& graph,
                                        uint64_t number,
                                        std::chrono::milliseconds timeout) {
  if (MutexLock lock(mutex_);
      const std::shared_ptr<Job> job = Find(graph, number)) {
    changed_.wait_for(lock, timeout, [&]() REQUIRES(mutex_) {
      return job->status.ended() || stopping_;
    });
    if (job->status.ended() || !stopping_) return job->status;
    return Unavailable(
        "the server is stopping; the job goes on when it is back");
  }
  absl::StatusOr<JobRecord> record = graph.store().GetJob(number);
  if (absl::IsNotFound(record.status())) {
    return NotFound("graph {} has no job {}", Quoted(graph.id()), number);
  }
  RETURN_IF_ERROR(record.status());
  JobStatus status{*std::move(record)};
  if (!status.ended())
    std::this_thread::sleep_for(timeout);  // It was not resumed.
  return status;
}

absl::StatusOr<std::vector<JobStatus>> JobQueue::List(
    const HostedGraph& graph) {
  ASSIGN_OR_RETURN(auto records, graph.store().ListJobs());
  std::ranges::reverse(records);
  std::vector<JobStatus> statuses;
  const MutexLock lock(mutex_);
  for (JobRecord& record : records) {
    const std::shared_ptr<Job> job = Find(graph, record.number());
    statuses.push_back(job != nullptr ? job->status
                                      : JobStatus{std::move(record)});
  }
  return statuses;
}

absl::Status JobQueue::Cancel(const std::shared_ptr<HostedGraph>& graph,
                              uint64_t number) {
  const auto cancel_if_listed = [&] {
    MutexLock lock(mutex_);
    const std::shared_ptr<Job> job = Find(*graph, number);
    lock.Unlock();
    if (job != nullptr) CancelJob(job);
    return job != nullptr;
  };
  if (cancel_if_listed()) return absl::OkStatus();
  // The job may be in the store, and about to be queued.
  LOCK_OR_RETURN(graph->job_mutex());
  if (cancel_if_listed()) return absl::OkStatus();
  ASSIGN_OR_RETURN(JobStatus stored, Get(*graph, number));
  if (stored.ended()) return absl::OkStatus();
  stored.record.set_state(JobRecord::CANCELLED);
  stored.record.set_end_time(Now());
  return Save(stored.record, *graph);
}

void JobQueue::CancelAll(const HostedGraph& graph,
                         std::string_view clustering_id) {
  MutexLock lock(mutex_);
  std::vector<std::shared_ptr<Job>> matching;
  for (const std::shared_ptr<Job>& job : jobs_) {
    if (job->graph.get() != &graph) continue;
    if (clustering_id.empty() ||
        job->status.record.clustering_id() == clustering_id)
      matching.push_back(job);
  }
  lock.Unlock();
  for (const std::shared_ptr<Job>& job : matching) CancelJob(job);
}

void JobQueue::CancelJob(const std::shared_ptr<Job>& job) {
  job->cancelled = true;
  MutexLock lock(mutex_);
  if (std::exchange(job->claimed, true)) return;
  const JobRecord record = job->status.record;
  lock.Unlock();
  Fail(job, record, Cancelled("the job was cancelled"));
}

void JobQueue::RunWorker() {
  // Queries come first. The threads that a job starts inherit this.
  if (options_.daemon) setpriority(PRIO_PROCESS, gettid(), 10);
  MutexLock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&]() REQUIRES(mutex_) {
      return stopping_ || NextRunnable() != nullptr;
    });
    if (stopping_) return;
    const std::shared_ptr<Job> job = NextRunnable();
    job->claimed = true;
    job->status.record.set_state(JobRecord::RUNNING);
    JobRecord record = job->status.record;
    lock.Unlock();
    Run(job, std::move(record));
    lock.Lock();
  }
}

void JobQueue::Run(const std::shared_ptr<Job>& job, JobRecord record) {
  const int64_t start_time = Now();
  absl::Status status;
  try {
    status = Attempt(*job, record);
  } catch (const std::bad_alloc&) {
    status = ResourceExhausted(
        "the server ran out of memory; lower --memory-budget");
  } catch (const std::system_error& error) {
    status = ResourceExhausted("cannot start a thread: {}", error.what());
  }
  if (status.ok()) return End(job, record, /*saved=*/true);
  if (stopping_ && !job->cancelled && absl::IsCancelled(status)) {
    // A shutdown is no crash, so the attempt is not counted, unless this write
    // fails.
    record.set_attempts(record.attempts() - 1);
    record.set_state(JobRecord::QUEUED);
    return Save(record, *job->graph).IgnoreError();
  }
  record.set_run_duration(Now() - start_time);
  Fail(job, std::move(record), status);
}

absl::Status JobQueue::Attempt(Job& job, JobRecord& record) {
  if (record.backfill() && job.backfill == nullptr) {
    return Aborted(
        "the server restarted during the backfill; start the workers again");
  }
  if (record.attempts() >= kMostAttempts) {
    return Aborted(
        "the server went down {} times while this job ran, so it is not tried "
        "again; if memory ran out, lower --memory-budget",
        record.attempts());
  }
  record.set_attempts(record.attempts() + 1);
  RETURN_IF_ERROR(Save(record, *job.graph));
  Log(Severity::kInfo, "job started",
      {{"graph", job.graph->id()},
       {"job", record.number()},
       {"attempt", record.attempts()}});
  // After a crash it runs alone, or it could be blamed for another's.
  return Compute(job, record.attempts() > 1, record);
}

absl::Status JobQueue::Compute(Job& job, bool alone, JobRecord& record) {
  const int64_t start_time = Now();
  Context context = ContextOf(options_);
  // Priority is not enough: a query that finds every core taken waits for the
  // scheduler's next tick.
  if (query_load_.IsHeavy()) {
    context.threads = std::clamp(AvailableCores() - 1, 1, context.threads);
  }
  const auto report = [&](std::string_view stage, double done) {
    if (job.cancelled || stopping_) return Cancelled("the job was cancelled");
    const MutexLock lock(mutex_);
    job.status.stage = stage;
    job.status.progress = done;
    return absl::OkStatus();
  };
  Task task(Task::Kind::kJob, memory_,
            [&](std::string_view stage) { return report(stage, 0); });
  context.observer = [&](std::string_view stage, double done) {
    RETURN_IF_ERROR(report(stage, done));
    return memory_.CheckCeiling();
  };
  context.claim = [&](uint64_t bytes) { return task.GrowWork(bytes); };

  JobRecord success = record;
  const auto finish = [&](uint64_t snapshot, const storage::WorkRecord& work,
                          GraphTransaction& transaction) {
    success.set_snapshot(snapshot);
    *success.mutable_work() = work;
    success.set_end_time(Now());
    success.set_run_duration(success.end_time() - start_time);
    transaction.state.record.set_refresh_time(success.end_time());
    success.set_state(JobRecord::SUCCEEDED);
    PutEnded(success, transaction);
  };
  const auto refresh = [&] {
    if (alone) RETURN_IF_ERROR(task.ExcludeOtherWork());
    Reservation memory;
    RETURN_IF_ERROR(memory.Add(
        "the refresh", BytesBesidesEdges(*job.graph, record.clustering_id())));
    return Refresh(*job.graph, record.clustering_id(), record.rebuild(),
                   job.backfill.get(), context, finish);
  };
  absl::Status status = refresh();
  while (!status.ok() && task.claim().gave_way()) {
    task.claim().RestartWork();
    alone = true;
    status = refresh();
  }
  if (status.ok()) record = std::move(success);
  return status;
}

void JobQueue::Fail(const std::shared_ptr<Job>& job, JobRecord record,
                    const absl::Status& error) {
  const bool cancelled = job->cancelled || absl::IsCancelled(error);
  record.set_state(cancelled ? JobRecord::CANCELLED : JobRecord::FAILED);
  record.set_end_time(Now());
  if (!cancelled) {
    record.set_error_code(static_cast<int>(error.code()));
    record.set_error_message(std::string(error.message()));
  }
  End(job, record, SaveEnd(record, *job->graph));
}

void JobQueue::SaveEnds() {
  std::vector<std::pair<std::shared_ptr<Job>, JobRecord>> ended;
  {
    const MutexLock lock(mutex_);
    for (const std::shared_ptr<Job>& job : jobs_) {
      if (job->status.ended()) ended.emplace_back(job, job->status.record);
    }
  }
  for (const auto& [job, record] : ended) {
    if (!SaveEnd(record, *job->graph)) return;
    const MutexLock lock(mutex_);
    jobs_.remove(job);
  }
}

JobQueue::Load JobQueue::load() const {
  const MutexLock lock(mutex_);
  Load load;
  for (const std::shared_ptr<Job>& job : jobs_) {
    if (!job->status.ended()) ++(job->claimed ? load.running : load.queued);
  }
  return load;
}

void JobQueue::End(const std::shared_ptr<Job>& job, const JobRecord& record,
                   bool saved) {
  listener_(*job->graph, record);
  const MutexLock lock(mutex_);
  ASSERT(job->claimed && !job->status.ended());
  CountOutcome(*job->graph, record);
  job->status = {record};
  if (saved) jobs_.remove(job);
  changed_.notify_all();
}

}  // namespace himag
