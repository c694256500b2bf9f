// Jobs.

#include "himag/v1/clusterings.pb.h"
#include "server/jobs/estimate.h"
#include "server/rpc/messages/messages.h"
#include "server/rpc/rpc_table.h"

namespace himag::rpc {
namespace {

using storage::JobRecord;

static_assert(v1::Job::STATE_QUEUED == JobRecord::QUEUED + 1 &&
              v1::Job::STATE_RUNNING == JobRecord::RUNNING + 1 &&
              v1::Job::STATE_SUCCEEDED == JobRecord::SUCCEEDED + 1 &&
              v1::Job::STATE_FAILED == JobRecord::FAILED + 1 &&
              v1::Job::STATE_CANCELLED == JobRecord::CANCELLED + 1);

v1::Job MakeJob(const HostedGraph& graph, const JobStatus& status) {
  const JobRecord& record = status.record;
  v1::Job job;
  job.set_name(JobName(graph.id(), record.number()));
  job.set_backfill(record.backfill());
  job.set_clustering(ClusteringName(graph.id(), record.clustering_id()));
  job.set_state(static_cast<v1::Job::State>(record.state() + 1));
  job.set_stage(status.stage);
  job.set_stage_progress(status.progress);
  SetTime(record.create_time(), *job.mutable_create_time());
  if (status.ended()) {
    SetTime(record.end_time(), *job.mutable_end_time());
    SetDuration(record.run_duration(), *job.mutable_run_duration());
  }
  if (record.state() == JobRecord::FAILED) {
    job.mutable_error()->set_code(record.error_code());
    job.mutable_error()->set_message(record.error_message());
  }
  if (record.state() == JobRecord::SUCCEEDED) {
    job.set_snapshot(
        SnapshotName(graph.id(), record.clustering_id(), record.snapshot()));
    v1::Job::Work& work = *job.mutable_work();
    work.set_incremental(record.work().incremental());
    work.set_touched_node_count(record.work().touched_nodes());
    work.set_touched_edge_count(record.work().touched_edges());
    work.set_changed_birth_count(record.work().changed_births());
    work.set_written_bytes(record.work().written_bytes());
  }
  return job;
}

// Sends the job at once, then whenever it is seen to differ, until it has
// ended. A proxy ends a stream that is silent, so an unchanged job is repeated.
absl::Status Follow(const Call& call, const Target& target,
                    Sender<v1::Job> send) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::seconds kLongestSilence(5);
  std::chrono::milliseconds timeout(0);
  std::string sent;
  Clock::time_point repeat_time;
  while (true) {
    RETURN_IF_ERROR(call.CheckAlive());
    ASSIGN_OR_RETURN(
        const JobStatus status,
        call.backend().jobs().Get(*target.graph, target.name.job, timeout));
    const v1::Job job = MakeJob(*target.graph, status);
    if (job.SerializeAsString() != sent || Clock::now() >= repeat_time) {
      RETURN_IF_ERROR(send(job));
      sent = job.SerializeAsString();
      repeat_time = Clock::now() + kLongestSilence;
    }
    if (status.ended()) return absl::OkStatus();
    timeout = std::chrono::milliseconds(100);
  }
}

absl::Status EstimateJob(const Call& call,
                         const v1::EstimateJobRequest& request,
                         v1::JobEstimate& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.clustering(), kClusteringPattern));
  ASSIGN_OR_RETURN(const PinnedGraph pinned, target.graph->Pin());
  ASSIGN_OR_RETURN(
      const RebuildEstimate estimate,
      EstimateRebuild(target.graph->store(), pinned, target.clustering->record,
                      call.MakeContext()));
  const storage::GraphRecord& graph = pinned.state->record;
  const LinkEstimate& links = estimate.links;
  response.set_graph_version(graph.version());
  response.set_node_count(graph.node_count());
  response.set_edge_count(links.pairs);
  response.set_grouped_edge_count(links.edges);
  response.set_exact(links.exact);
  response.set_memory_bytes(
      std::min<uint64_t>(estimate.memory_bytes, INT64_MAX));
  response.set_memory_budget_bytes(call.limits().memory_budget);
  if (graph.kind() == storage::GraphRecord::POSTS) {
    SetDuration(static_cast<int64_t>(links.time.count() * 1e6),
                *response.mutable_link_duration());
  }
  response.set_refusal(std::string(estimate.refusal.message()));
  for (const std::string& tag : links.common_tags)
    response.add_common_tags(tag);
  return absl::OkStatus();
}

absl::Status StartJob(const Call& call, const v1::StartJobRequest& request,
                      v1::Job& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.clustering(), kClusteringPattern));
  ASSIGN_OR_RETURN(
      const JobStatus status,
      call.backend().jobs().Start(target.graph, target.name.clustering,
                                  request.rebuild()));
  response = MakeJob(*target.graph, status);
  return absl::OkStatus();
}

absl::Status GetJob(const Call& call, const v1::GetJobRequest& request,
                    v1::Job& response) {
  ASSIGN_OR_RETURN(const Target target, call.Find(request.name(), kJobPattern));
  ASSIGN_OR_RETURN(const JobStatus status,
                   call.backend().jobs().Get(*target.graph, target.name.job));
  response = MakeJob(*target.graph, status);
  return absl::OkStatus();
}

absl::Status ListJobs(const Call& call, const v1::ListJobsRequest& request,
                      v1::ListJobsResponse& response) {
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.parent(), kGraphPattern));
  RETURN_IF_ERROR(page.Bind(target.graph->number()));
  ASSIGN_OR_RETURN(const auto jobs, call.backend().jobs().List(*target.graph));
  page.ForEach(
      jobs,
      [](const JobStatus& job) {
        return Page::Descending(job.record.number());
      },
      response,
      [&](const JobStatus& job) {
        *response.add_jobs() = MakeJob(*target.graph, job);
      });
  return absl::OkStatus();
}

absl::Status WatchJob(const Call& call, const v1::WatchJobRequest& request,
                      Sender<v1::Job> send) {
  ASSIGN_OR_RETURN(const Target target, call.Find(request.name(), kJobPattern));
  return Follow(call, target, send);
}

absl::Status CancelJob(const Call& call, const v1::CancelJobRequest& request,
                       v1::Job& response) {
  ASSIGN_OR_RETURN(const Target target, call.Find(request.name(), kJobPattern));
  RETURN_IF_ERROR(call.backend().jobs().Cancel(target.graph, target.name.job));
  return Follow(call, target, [&](const v1::Job& job) {
    response = job;
    return absl::OkStatus();
  });
}

}  // namespace

void AddJobHandlers(RpcTable& table) {
  table.Add(kClusteringService, "EstimateJob", Access::kRead, EstimateJob);
  table.Add(kClusteringService, "StartJob", Access::kWrite, StartJob);
  table.Add(kClusteringService, "GetJob", Access::kRead, GetJob);
  table.Add(kClusteringService, "ListJobs", Access::kRead, ListJobs);
  table.Add(kClusteringService, "WatchJob", Access::kRead, WatchJob);
  table.Add(kClusteringService, "CancelJob", Access::kWrite, CancelJob);
}

}  // namespace himag::rpc
