// The service without its RPCs.

#ifndef HIMAG_SERVER_BACKEND_H_
#define HIMAG_SERVER_BACKEND_H_

#include <memory>
#include <optional>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "server/base/access.h"
#include "server/base/options.h"
#include "server/base/streams.h"
#include "server/graphs/catalog.h"
#include "server/jobs/auto_refresher.h"
#include "server/jobs/job_queue.h"
#include "server/metrics.h"
#include "storage/database.h"

namespace himag {

// Owns the store, the graphs and the jobs. Thread-safe.
class Backend {
 public:
  static absl::StatusOr<std::unique_ptr<Backend>> Open(
      const ServiceOptions& options);
  ~Backend();

  const ServiceOptions& options() const { return options_; }
  const Limits& limits() const { return options_.limits; }
  Metrics& metrics() { return metrics_; }
  const Authenticator& authenticator() const { return authenticator_; }
  Streams& streams() { return streams_; }
  MemoryBudget& memory() { return *memory_; }
  storage::Database& database() { return *database_; }
  Catalog& catalog() { return *catalog_; }
  JobQueue& jobs() { return *jobs_; }

  // Interrupts the jobs, and so ends the calls that wait for one.
  void StopJobs();

 private:
  explicit Backend(ServiceOptions options);

  absl::Status StartUpkeep();

  const ServiceOptions options_;
  Metrics metrics_;
  Authenticator authenticator_;
  Streams streams_;
  const std::unique_ptr<MemoryBudget> memory_;
  std::unique_ptr<storage::Database> database_;
  std::unique_ptr<Catalog> catalog_;
  std::optional<JobQueue> jobs_;
  std::optional<AutoRefresher> auto_refresher_;
  std::vector<std::jthread> upkeep_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_BACKEND_H_
