// Refreshes graphs whose uploads have gone quiet, or have gone on for long.

#ifndef HIMAG_SERVER_JOBS_AUTO_REFRESHER_H_
#define HIMAG_SERVER_JOBS_AUTO_REFRESHER_H_

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <thread>
#include <utility>

#include "server/graphs/catalog.h"
#include "server/jobs/job_queue.h"

namespace himag {

// Works on a thread of its own until it is destroyed. It goes by stored times,
// so a restart loses no refresh. A refresh that fails is tried again, after a
// pause that doubles each time.
class AutoRefresher {
 public:
  AutoRefresher(const Catalog& catalog, JobQueue& jobs);

 private:
  // What is known of a stale clustering. Times are as from Now().
  struct Progress {
    // The last job that was started for it, and what that was to cover.
    std::optional<uint64_t> job;
    uint64_t version = 0;
    storage::ClusteringSettings settings;
    // When the first change was seen that the job does not cover.
    std::optional<int64_t> changed_since;
  };

  void StartDueJobs();
  bool IsDue(const HostedGraph& graph, const storage::GraphRecord& record,
             const storage::ClusteringRecord& clustering, Progress& progress);

  const Catalog& catalog_;
  JobQueue& jobs_;
  // By the numbers of a graph and a clustering.
  std::map<std::pair<uint64_t, uint64_t>, Progress> stale_;
  std::jthread thread_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_JOBS_AUTO_REFRESHER_H_
