// Refreshes graphs whose uploads have gone quiet.

#ifndef HIMAG_SERVER_JOBS_AUTO_REFRESHER_H_
#define HIMAG_SERVER_JOBS_AUTO_REFRESHER_H_

#include <cstdint>
#include <map>
#include <string>
#include <thread>

#include "server/graphs/catalog.h"
#include "server/jobs/job_queue.h"

namespace himag {

// Works on a thread of its own until it is destroyed. It goes by stored times,
// so a restart loses no refresh.
class AutoRefresher {
 public:
  AutoRefresher(const Catalog& catalog, JobQueue& jobs);

 private:
  void StartDueJobs();

  const Catalog& catalog_;
  JobQueue& jobs_;
  // By the numbers of a graph and a clustering, the version and recipe that it
  // was last started for, so that a job that fails is not started again until
  // something changes.
  std::map<std::pair<uint64_t, uint64_t>, std::pair<uint64_t, storage::Recipe>>
      started_;
  std::jthread thread_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_JOBS_AUTO_REFRESHER_H_
