#include "server/rpc/call.h"

#include <grpcpp/server_context.h>

#include <algorithm>

#include "server/base/task.h"

namespace himag {
namespace {

// Calls `find`, which loads a view for `page`, if there is one.
absl::StatusOr<Target> FindDespitePruning(
    const Page* page, absl::FunctionRef<absl::StatusOr<Target>()> find) {
  absl::StatusOr<Target> target = find();
  if (!absl::IsNotFound(target.status())) return target;
  if (page != nullptr && !page->first()) return StaleToken();
  return find();  // The newest snapshot may have been pruned while it loaded.
}

// Gives `target`, which is a graph, the view of its newest posts or of those
// that the list of `page` began with.
absl::Status LoadPosts(Page* page, Target& target) {
  const storage::GraphRecord& graph = target.state->record;
  const ClusteringState* clustering = &target.state->BriefingClustering();
  const auto* snapshot = &storage::SnapshotRecord::default_instance();
  PostsVersion posts = PostsVersion::Of(graph);
  if (page != nullptr && !page->first()) {
    const PageToken& token = page->token();
    clustering = target.state->ClusteringNumbered(token.clustering);
    if (clustering == nullptr) return StaleToken();
    if (token.snapshot != 0) {
      ASSIGN_OR_RETURN(snapshot, clustering->FindSnapshot(token.snapshot));
    }
    const uint32_t oldest =
        std::max(graph.erased_through(), snapshot->logs().revisions());
    if (token.revisions < oldest || token.revisions > posts.revisions)
      return StaleToken();
    posts = {static_cast<uint32_t>(token.revisions), token.similarity_version};
  } else if (!clustering->snapshots.empty()) {
    snapshot = &clustering->snapshots.back();
  }
  if (page != nullptr) {
    RETURN_IF_ERROR(page->Bind(graph.number(), clustering->record.number(),
                               snapshot->number()));
    page->SetPosts(posts.revisions, posts.similarity_version);
  }
  target.clustering = clustering;
  target.name.clustering = clustering->record.id();
  ASSIGN_OR_RETURN(target.view,
                   target.graph->View(*clustering, *snapshot, posts));
  if (snapshot->number() != 0) {
    target.snapshot_name = SnapshotName(
        target.name.graph, target.name.clustering, snapshot->number());
  }
  return absl::OkStatus();
}

}  // namespace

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
  return FindDespitePruning(page, find);
}

absl::StatusOr<Target> Call::FindPosts(std::string_view name,
                                       Page* page) const {
  const bool of_snapshot = ParseName(name, kSnapshotPattern).ok();
  if (!of_snapshot && !ParseName(name, kGraphPattern).ok()) {
    return InvalidArgument("{} is not a name of the form {} or {}",
                           Quoted(name), kGraphPattern, kSnapshotPattern);
  }
  const auto find = [&]() -> absl::StatusOr<Target> {
    ASSIGN_OR_RETURN(Target target, Find(name, of_snapshot ? kSnapshotPattern
                                                           : kGraphPattern));
    if (target.state->record.kind() == storage::GraphRecord::EDGES) {
      return FailedPrecondition("graph {} holds edges, but this needs posts",
                                Quoted(target.name.graph));
    }
    if (of_snapshot) return FindSnapshot(name, kSnapshotPattern, page);
    backend_.jobs().query_load().Count();
    RETURN_IF_ERROR(LoadPosts(page, target));
    return target;
  };
  ASSIGN_OR_RETURN(Target target, FindDespitePruning(page, find));
  if (page != nullptr) {
    RETURN_IF_ERROR(
        page->BindHidden(target.state->curation->HiddenFingerprint()));
  }
  return target;
}

}  // namespace himag
