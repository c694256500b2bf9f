// The service without its RPCs.

#ifndef HIMAG_SERVER_BACKEND_H_
#define HIMAG_SERVER_BACKEND_H_

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "server/graphs/catalog.h"
#include "server/jobs/auto_refresher.h"
#include "server/jobs/job_queue.h"
#include "server/metrics.h"
#include "server/options.h"
#include "storage/database.h"

namespace himag {

// Owns the store, the graphs and the jobs. Thread-safe.
class Backend {
 public:
  static absl::StatusOr<std::unique_ptr<Backend>> Open(
      const ServiceOptions& options);

  const Limits& limits() const { return options_.limits; }
  Metrics& metrics() { return metrics_; }
  Catalog& catalog() { return *catalog_; }
  JobQueue& jobs() { return *jobs_; }

  // Interrupts the jobs, and so ends the calls that wait for one.
  void StopJobs();

 private:
  explicit Backend(ServiceOptions options) : options_(std::move(options)) {}

  const ServiceOptions options_;
  Metrics metrics_;
  std::unique_ptr<storage::Database> database_;
  std::unique_ptr<Catalog> catalog_;
  std::optional<JobQueue> jobs_;
  std::optional<AutoRefresher> auto_refresher_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_BACKEND_H_
