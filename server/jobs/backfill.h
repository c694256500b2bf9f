// Where a backfill's job meets the calls of its workers.

#ifndef HIMAG_SERVER_JOBS_BACKFILL_H_
#define HIMAG_SERVER_JOBS_BACKFILL_H_

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/tags/tag_links.h"
#include "util/mutex.h"

namespace himag {

// A join to be done elsewhere.
struct JoinTask {
  Similarity similarity;
  TagSets sets;
  std::vector<uint32_t> twins;
  double min_flow;
};

// A result that arrives in parts.
struct ResultParts {
  EdgeList edges;
  std::vector<Histogram::Bar> bars;
};

// Good for one join. Thread-safe.
class Backfill final : public RemoteJoin {
 public:
  // For the job. Offers the whole join of `input`, waits for the workers, and
  // returns their result once it has passed an audit.
  absl::StatusOr<ReducedGraph> Join(const JoinInput& input, double min_flow,
                                    const Context& context) override;

  // The workers' calls use AwaitTask(), Receive() and Abandon().

  // Null if the job has offered none after `timeout`.
  std::shared_ptr<const JoinTask> AwaitTask(std::chrono::milliseconds timeout);

  // Adds a part of the result. If that is refused, the job fails too.
  absl::Status Receive(double progress, const ResultParts& part, bool commit);

  // Fails the job, unless the result has been committed.
  void Abandon();

 private:
  absl::StatusOr<ReducedGraph> AwaitResult(const Context& context);
  absl::Status Accept(const ResultParts& part) REQUIRES(mutex_);

  Mutex mutex_;
  std::condition_variable changed_;
  bool offered_ GUARDED_BY(mutex_) = false;
  // Set while the result is awaited.
  std::shared_ptr<const JoinTask> task_ GUARDED_BY(mutex_);
  Context limits_ GUARDED_BY(mutex_);
  double progress_ GUARDED_BY(mutex_) = 0;
  ResultParts result_ GUARDED_BY(mutex_);
  bool committed_ GUARDED_BY(mutex_) = false;
  absl::Status failure_ GUARDED_BY(mutex_);
};

}  // namespace himag

#endif  // HIMAG_SERVER_JOBS_BACKFILL_H_
