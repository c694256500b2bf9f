// What each rank does in a backfill.

#ifndef HIMAG_WORKER_RANK_H_
#define HIMAG_WORKER_RANK_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "server/jobs/backfill.h"
#include "worker/remote_job.h"
#include "worker/world.h"

namespace himag::worker {

struct RankResult {
  ReducedGraph graph;  // On rank 0, that of all ranks.
  uint64_t joined_edges = 0;
  double cpu_seconds = 0;  // For its shard, and for merging those of others.
};

// Takes the task from rank 0, reduces a shard of the join, and merges the
// shards up a binomial tree. `job` is null on all ranks but 0.
absl::StatusOr<RankResult> RunRank(const World& world, RemoteJob* job,
                                   int threads);

}  // namespace himag::worker

#endif  // HIMAG_WORKER_RANK_H_
