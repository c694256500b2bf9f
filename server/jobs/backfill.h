// Where a backfill's job meets the calls of its workers.

#ifndef HIMAG_SERVER_JOBS_BACKFILL_H_
#define HIMAG_SERVER_JOBS_BACKFILL_H_

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/himag/reduction.h"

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
class Backfill {
 public:
  // For the job. Offers the whole join of `input`, waits for the workers, and
  // returns their result once it has passed an audit.
  absl::StatusOr<ReducedGraph> Join(const JoinInput& input, double min_flow,
                                    const Context& context);

  // The rest is for the workers' calls.

  // Null if the job has offered none after `patience`.
  std::shared_ptr<const JoinTask> AwaitTask(std::chrono::milliseconds patience);

  // Adds a part of the result. If that is refused, the job fails too.
  absl::Status Receive(double progress, const ResultParts& part, bool commit);

  // Fails the job, unless the result has been committed.
  void Abandon();

 private:
  absl::StatusOr<ReducedGraph> AwaitResult(const Context& context);
  absl::Status Accept(const ResultParts& part);  // Needs mutex_.

  std::mutex mutex_;
  std::condition_variable changed_;
  bool offered_ = false;
  std::shared_ptr<const JoinTask> task_;  // While the result is awaited.
  Context limits_;
  double progress_ = 0;
  ResultParts result_;
  bool committed_ = false;
  absl::Status failure_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_JOBS_BACKFILL_H_
