#include "server/backend.h"

#include "util/status.h"

namespace himag {

absl::StatusOr<std::unique_ptr<Backend>> Backend::Open(
    const ServiceOptions& options) {
  std::unique_ptr<Backend> backend(new Backend(options));
  ASSIGN_OR_RETURN(backend->database_,
                   storage::Database::Open({options.data_dir}));
  ASSIGN_OR_RETURN(backend->catalog_, Catalog::Open(*backend->database_));
  backend->jobs_.emplace(backend->options_, [&metrics = backend->metrics_](
                                                const HostedGraph& /*graph*/,
                                                const storage::JobRecord& job) {
    metrics.RecordJob(job);
  });
  if (options.daemon) {
    for (const auto& graph : backend->catalog().List()) {
      RETURN_IF_ERROR(backend->jobs().Resume(graph));
    }
    backend->auto_refresher_.emplace(backend->catalog(), backend->jobs());
  }
  return backend;
}

void Backend::StopJobs() {
  auto_refresher_.reset();
  jobs_->Stop();
}

}  // namespace himag
