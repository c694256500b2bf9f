// Backfills.

#include "absl/cleanup/cleanup.h"
#include "server/rpc/messages/backfill_messages.h"
#include "server/rpc/rpc_table.h"

namespace himag::rpc {
namespace {

absl::Status StartBackfill(const Call& call,
                           const v1::StartBackfillRequest& request,
                           Sender<v1::StartBackfillResponse> send) {
  constexpr std::chrono::milliseconds kPatience(50);
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.clustering(), kClusteringPattern));
  JobQueue& jobs = call.backend().jobs();
  const auto backfill = std::make_shared<Backfill>();
  absl::Cleanup abandon = [&] { backfill->Abandon(); };
  ASSIGN_OR_RETURN(JobStatus job,
                   jobs.Start(target.graph, target.name.clustering,
                              /*rebuild=*/true, backfill));
  const uint64_t number = job.record.number();
  v1::StartBackfillResponse response;
  response.set_job(JobName(target.graph->id(), number));
  RETURN_IF_ERROR(send(response));
  response.Clear();

  for (bool sent = false; !job.ended();) {
    RETURN_IF_ERROR(call.CheckAlive());
    if (const auto task = sent ? nullptr : backfill->AwaitTask(kPatience)) {
      RETURN_IF_ERROR(SendTask(*task, [&](v1::BackfillTask& part) {
        response.mutable_task()->Swap(&part);
        return send(response);
      }));
      sent = true;
    }
    absl::StatusOr<JobStatus> now = jobs.Get(
        *target.graph, number, sent ? kPatience : std::chrono::milliseconds(0));
    if (absl::IsUnavailable(now.status())) {
      std::move(abandon).Cancel();  // The workers are not to blame.
      return Unavailable(
          "the server is stopping; start the workers again when it is back");
    }
    ASSIGN_OR_RETURN(job, std::move(now));
  }
  return absl::OkStatus();
}

absl::Status UploadBackfill(const Call& call,
                            const v1::UploadBackfillRequest& request,
                            google::protobuf::Empty& /*response*/) {
  ASSIGN_OR_RETURN(const Target target, call.Find(request.job(), kJobPattern));
  if (!(request.progress() >= 0 && request.progress() <= 1)) {
    return InvalidArgument("progress is {}, but must be from 0 to 1",
                           request.progress());
  }
  const std::shared_ptr<Backfill> backfill =
      call.backend().jobs().FindBackfill(*target.graph, target.name.job);
  if (backfill == nullptr) {
    return FailedPrecondition("job {} is not a backfill in progress",
                              target.name.job);
  }
  ResultParts part;
  RETURN_IF_ERROR(ReadResult(request.result(), part));
  return backfill->Receive(request.progress(), part, request.commit());
}

}  // namespace

void AddBackfillHandlers(RpcTable& table) {
  table.Add(kBackfillService, "StartBackfill", Access::kWrite, StartBackfill);
  table.Add(kBackfillService, "UploadBackfill", Access::kWrite, UploadBackfill);
}

}  // namespace himag::rpc
