// Methods, and creating, changing and deleting clusterings.

#include "server/base/log.h"
#include "server/rpc/clustering_settings.h"
#include "server/rpc/handlers.h"

namespace himag::rpc {

using storage::ClusteringRecord;

absl::Status ListMethods(const Call& /*call*/,
                         const v1::ListMethodsRequest& /*request*/,
                         v1::ListMethodsResponse& response) {
  for (const Method* method : Methods()) {
    v1::Method& out = *response.add_methods();
    out.set_name(std::string(method->name()));
    out.set_description(std::string(method->description()));
    for (const ParameterSpec& spec : method->parameters()) {
      v1::Method::Parameter& parameter = *out.add_parameters();
      parameter.set_name(std::string(spec.name));
      parameter.set_description(std::string(spec.description));
      parameter.set_default_value(spec.default_value);
      parameter.set_range(std::string(spec.range));
    }
  }
  return absl::OkStatus();
}

absl::Status CreateClustering(const Call& call,
                              const v1::CreateClusteringRequest& request,
                              v1::Clustering& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.parent(), kGraphPattern));
  RETURN_IF_ERROR(CheckResourceId("clustering", request.clustering_id()));
  ClusteringRecord record;
  record.set_id(request.clustering_id());
  std::vector<std::string> paths = PathsSet(request.clustering());
  paths.insert(paths.end(), {"method", "snapshot_limit"});
  RETURN_IF_ERROR(SetSettings(paths, request.clustering(), record));
  return target.graph->Update([&](Edit& edit) {
    record.set_number(edit.state.record.last_clustering_number() + 1);
    edit.state.record.set_last_clustering_number(record.number());
    const auto [entry, is_new] = edit.state.clusterings.try_emplace(
        record.id(), ClusteringState{record});
    if (!is_new)
      return AlreadyExists("clustering {} exists already", Quoted(record.id()));
    edit.store().PutClustering(record, edit.transaction);
    FillClustering(edit.state, entry->second, response);
    return absl::OkStatus();
  });
}

absl::Status GetClustering(const Call& call,
                           const v1::GetClusteringRequest& request,
                           v1::Clustering& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.name(), kClusteringPattern));
  FillClustering(*target.state, *target.clustering, response);
  return absl::OkStatus();
}

absl::Status ListClusterings(const Call& call,
                             const v1::ListClusteringsRequest& request,
                             v1::ListClusteringsResponse& response) {
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.parent(), kGraphPattern));
  RETURN_IF_ERROR(page.Bind(target.graph->number()));
  page.ForEach(
      target.state->clusterings, [](const auto& entry) { return entry.first; },
      response,
      [&](const auto& entry) {
        FillClustering(*target.state, entry.second,
                       *response.add_clusterings());
      });
  return absl::OkStatus();
}

absl::Status UpdateClustering(const Call& call,
                              const v1::UpdateClusteringRequest& request,
                              v1::Clustering& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.clustering().name(), kClusteringPattern));
  const std::vector<std::string> paths = PathsToUpdate(request);
  return target.graph->Update([&](Edit& edit) {
    edit.dry_run = request.validate_only();
    ASSIGN_OR_RETURN(ClusteringState * clustering,
                     edit.FindClustering(target.name.clustering));
    RETURN_IF_ERROR(
        SetSettings(paths, request.clustering(), clustering->record));
    edit.store().PutClustering(clustering->record, edit.transaction);
    FillClustering(edit.state, *clustering, response);
    return absl::OkStatus();
  });
}

absl::Status DeleteClustering(const Call& call,
                              const v1::DeleteClusteringRequest& request,
                              Empty& /*response*/) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.name(), kClusteringPattern));
  const std::string id(target.name.clustering);
  if (id == kDefaultClustering) {
    return FailedPrecondition(
        "the default clustering cannot be deleted; delete the graph");
  }
  RETURN_IF_ERROR(target.graph->Update([&](Edit& edit) {
    ASSIGN_OR_RETURN(const ClusteringState* clustering,
                     edit.FindClustering(id));
    edit.store().DeleteClustering(clustering->record, edit.transaction);
    edit.state.clusterings.erase(id);
    return absl::OkStatus();
  }));
  call.backend().jobs().CancelAll(*target.graph, id);
  Log(Severity::kInfo, "clustering deleted",
      {{"graph", target.name.graph},
       {"clustering", id},
       {"snapshots", target.clustering->snapshots.size()}});
  return absl::OkStatus();
}

}  // namespace himag::rpc
