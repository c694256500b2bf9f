// A backfill's job on the server, as rank 0 sees it.

#ifndef HIMAG_WORKER_REMOTE_JOB_H_
#define HIMAG_WORKER_REMOTE_JOB_H_

#include <chrono>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "engine/himag/reduction.h"
#include "himag/client.h"
#include "himag/v1/backfill.grpc.pb.h"

namespace himag::worker {

// If it goes before Commit() has, with its process or not, the job fails. Only
// Report() is thread-safe.
class RemoteJob {
 public:
  // Queues the job.
  static absl::StatusOr<std::unique_ptr<RemoteJob>> Start(
      client::Client client, const std::string& clustering);
  ~RemoteJob();

  const std::string& name() const { return name_; }

  // The first part comes when it is the job's turn.
  absl::StatusOr<v1::BackfillTask> ReadTaskPart();

  // Cheap to call often. An error says that the job has ended, and why.
  absl::Status Report(double progress);

  // Uploads the result, and waits until it is published.
  absl::StatusOr<v1::Job> Commit(const ReducedGraph& result);

 private:
  using Stub = v1::BackfillService::Stub;
  using Clock = std::chrono::steady_clock;

  explicit RemoteJob(client::Client client)
      : client_(std::move(client)), stub_(client_.channel()) {}

  absl::StatusOr<v1::StartBackfillResponse> Read();
  absl::Status Upload(v1::UploadBackfillRequest request);
  // For a job that has ended, or is about to, without a result.
  absl::Status CauseOfEnd();

  const client::Client client_;
  Stub stub_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReader<v1::StartBackfillResponse>> stream_;
  std::string name_;

  std::mutex report_mutex_;
  Clock::time_point next_report_;
  absl::Status report_status_;
};

}  // namespace himag::worker

#endif  // HIMAG_WORKER_REMOTE_JOB_H_
