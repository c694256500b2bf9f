#include "server/rpc/call.h"

#include <grpcpp/server_context.h>

namespace himag {

absl::Status Call::CheckAlive() const {
  return context_.IsCancelled() ? Cancelled("the caller has gone")
                                : absl::OkStatus();
}

Context Call::MakeContext() const {
  Context context = ContextOf(backend_.options());
  // gRPC answers only one thread at a time.
  const auto alive = [this, mutex = std::make_shared<std::mutex>()] {
    const std::lock_guard lock(*mutex);
    return CheckAlive();
  };
  context.observer = [alive](std::string_view, double) { return alive(); };
  context.claim =
      [alive, claim = std::make_shared<MemoryBudget::Claim>(backend_.memory())](
          uint64_t bytes) { return claim->Grow(bytes, alive); };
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
