#include "server/jobs/backfill.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "engine/tags/audit.h"
#include "engine/tags/linker.h"
#include "util/status.h"

namespace himag {

absl::StatusOr<ReducedGraph> Backfill::Join(const JoinInput& input,
                                            double min_flow,
                                            const Context& context) {
  {
    const MutexLock lock(mutex_);
    if (std::exchange(offered_, true))
      return Aborted("the backfill was interrupted; start the workers again");
    task_ = std::make_shared<const JoinTask>(
        JoinTask{input.similarity,
                 input.sets,
                 {input.twins.begin(), input.twins.end()},
                 min_flow});
    // Nothing is claimed yet: a job that holds memory may have to start again.
    limits_ = context.OnlyLimits();
  }
  changed_.notify_all();
  const absl::Cleanup close = [this] {
    const MutexLock lock(mutex_);
    task_ = nullptr;
    result_ = {};
  };
  ASSIGN_OR_RETURN(const Audit audit, Audit::Prepare(input, min_flow, context));
  ASSIGN_OR_RETURN(ReducedGraph result, AwaitResult(context));
  const absl::Status verdict = audit.Check(result, context);
  if (verdict.ok()) return result;
  return Annotate(verdict, "checking the workers' result");
}

absl::StatusOr<ReducedGraph> Backfill::AwaitResult(const Context& context) {
  MutexLock lock(mutex_);
  while (!committed_ && failure_.ok()) {
    const double progress = progress_;
    lock.Unlock();
    RETURN_IF_ERROR(context.Progress("linking posts on workers", progress));
    lock.Lock();
    changed_.wait_for(
        lock, std::chrono::milliseconds(50),
        [&]() REQUIRES(mutex_) { return committed_ || !failure_.ok(); });
  }
  RETURN_IF_ERROR(failure_);
  return ReducedGraph{std::move(result_.edges),
                      Histogram(std::move(result_.bars))};
}

std::shared_ptr<const JoinTask> Backfill::AwaitTask(
    std::chrono::milliseconds timeout) {
  MutexLock lock(mutex_);
  changed_.wait_for(lock, timeout,
                    [&]() REQUIRES(mutex_) { return task_ != nullptr; });
  return task_;
}

absl::Status Backfill::Receive(double progress, const ResultParts& part,
                               bool commit) {
  const MutexLock lock(mutex_);
  if (task_ == nullptr || committed_ || !failure_.ok())
    return FailedPrecondition("the job does not wait for a result");
  progress_ = progress;
  failure_ = Accept(part);
  committed_ = commit && failure_.ok();
  changed_.notify_all();
  return failure_;
}

absl::Status Backfill::Accept(const ResultParts& part) {
  const uint64_t edges = result_.edges.size() + part.edges.size();
  const uint64_t bars = result_.bars.size() + part.bars.size();
  RETURN_IF_ERROR(
      limits_.CheckEdges(edges, (edges + bars) * kPeakBytesPerEdge));
  Append(part.edges, result_.edges);
  for (const Histogram::Bar& bar : part.bars) {
    if (!result_.bars.empty() && !(bar.weight < result_.bars.back().weight))
      return InvalidArgument("the histogram's weights do not descend");
    result_.bars.push_back(bar);
  }
  return absl::OkStatus();
}

void Backfill::Abandon() {
  const MutexLock lock(mutex_);
  if (committed_) return;
  failure_.Update(
      Aborted("the workers have gone without a result; their log says why"));
  changed_.notify_all();
}

}  // namespace himag
