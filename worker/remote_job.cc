#include "worker/remote_job.h"

#include "server/rpc/messages/backfill_messages.h"
#include "util/status.h"

namespace himag::worker {

absl::StatusOr<std::unique_ptr<RemoteJob>> RemoteJob::Start(
    client::Client client, const std::string& clustering) {
  std::unique_ptr<RemoteJob> job(new RemoteJob(std::move(client)));
  v1::StartBackfillRequest request;
  request.set_clustering(clustering);
  job->client_.Prepare(job->context_);
  job->stream_ = job->stub_.StartBackfill(&job->context_, request);
  ASSIGN_OR_RETURN(const v1::StartBackfillResponse first, job->Read());
  job->name_ = first.job();
  return job;
}

RemoteJob::~RemoteJob() {
  if (stream_ == nullptr) return;
  context_.TryCancel();
  stream_->Finish();
}

absl::StatusOr<v1::StartBackfillResponse> RemoteJob::Read() {
  v1::StartBackfillResponse response;
  if (stream_->Read(&response)) return response;
  RETURN_IF_ERROR(client::FromGrpc(std::exchange(stream_, nullptr)->Finish()));
  return CauseOfEnd();
}

absl::StatusOr<v1::BackfillTask> RemoteJob::ReadTaskPart() {
  ASSIGN_OR_RETURN(v1::StartBackfillResponse response, Read());
  return std::move(*response.mutable_task());
}

absl::Status RemoteJob::CauseOfEnd() {
  RETURN_IF_ERROR(client_.WaitForJob(name_).status());
  return Aborted("{} has taken the result of other workers", name_);
}

absl::Status RemoteJob::Upload(v1::UploadBackfillRequest request) {
  request.set_job(name_);
  const absl::Status status =
      client_.Call(&Stub::UploadBackfill, std::move(request)).status();
  return absl::IsFailedPrecondition(status) ? CauseOfEnd() : status;
}

absl::Status RemoteJob::Report(double progress) {
  constexpr std::chrono::milliseconds kInterval(250);
  const std::lock_guard lock(report_mutex_);
  if (report_status_.ok() && Clock::now() >= next_report_) {
    v1::UploadBackfillRequest request;
    request.set_progress(progress);
    report_status_ = Upload(std::move(request));
    next_report_ = Clock::now() + kInterval;
  }
  return report_status_;
}

absl::StatusOr<v1::Job> RemoteJob::Commit(const ReducedGraph& result) {
  RETURN_IF_ERROR(SendResult(result, [&](v1::BackfillResult& part, bool last) {
    v1::UploadBackfillRequest request;
    request.set_progress(1);
    request.mutable_result()->Swap(&part);
    request.set_commit(last);
    return Upload(std::move(request));
  }));
  return client_.WaitForJob(name_);
}

}  // namespace himag::worker
