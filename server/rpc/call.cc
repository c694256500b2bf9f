#include "server/rpc/call.h"

#include <grpcpp/server_context.h>

#include "server/base/task.h"

namespace himag {

Call::Call(Backend& backend, grpc::ServerContext& context, const Grant& grant)
    : backend_(backend),
      context_(context),
      grant_(grant),
      task_(std::make_unique<Task>(
          Task::Kind::kCall, backend.memory(),
          [this](std::string_view /*stage*/) { return CheckAlive(); })) {}

Call::~Call() = default;

absl::Status Call::CheckAlive() const {
  const std::lock_guard lock(context_mutex_);
  return context_.IsCancelled() ? Cancelled("the caller has gone")
                                : absl::OkStatus();
}

Context Call::MakeContext() const {
  Context context = ContextOf(backend_.options());
  context.observer = [this](std::string_view, double) {
    RETURN_IF_ERROR(CheckAlive());
    return backend_.memory().CheckCeiling();
  };
  context.claim = [this](uint64_t bytes) { return task_->GrowWork(bytes); };
  return context;
}

std::vector<std::shared_ptr<HostedGraph>> Call::ListGraphs() const {
  std::vector<std::shared_ptr<HostedGraph>> graphs = backend_.catalog().List();
  std::erase_if(graphs, [&](const auto& graph) {
    return !grant_.Permit(graph->id()).ok();
  });
  return graphs;
}

absl::StatusOr<Target> Call::Find(std::string_view name,
                                  std::string_view pattern) const {
  Target target;
  ASSIGN_OR_RETURN(target.name, ParseName(name, pattern));
  RETURN_IF_ERROR(grant_.Permit(target.name.graph));
  ASSIGN_OR_RETURN(target.graph, backend_.catalog().Find(target.name.graph));
  target.state = target.graph->state();
  if (!target.name.clustering.empty()) {
    ASSIGN_OR_RETURN(target.clustering,
                     target.state->FindClustering(target.name.clustering));
  }
  return target;
}

absl::StatusOr<Target> Call::FindSnapshot(std::string_view name,
                                          std::string_view pattern,
                                          Page* page) const {
  backend_.jobs().query_load().Count();
  const uint64_t resumed = page != nullptr ? page->snapshot() : 0;
  const auto find = [&]() -> absl::StatusOr<Target> {
    ASSIGN_OR_RETURN(Target target, Find(name, pattern));
    ASSIGN_OR_RETURN(const storage::SnapshotRecord* snapshot,
                     target.clustering->FindSnapshot(
                         resumed != 0 ? resumed : target.name.snapshot));
    if (page != nullptr) {
      RETURN_IF_ERROR(page->Bind(target.graph->number(),
                                 target.clustering->record.number(),
                                 snapshot->number()));
    }
    ASSIGN_OR_RETURN(target.view,
                     target.graph->View(*target.clustering, *snapshot));
    target.snapshot_name = SnapshotName(
        target.name.graph, target.name.clustering, snapshot->number());
    return target;
  };
  absl::StatusOr<Target> target = find();
  if (!absl::IsNotFound(target.status())) return target;
  if (resumed != 0) return StaleToken();
  return find();  // The newest snapshot may have been pruned while it was
                  // loaded.
}

}  // namespace himag
