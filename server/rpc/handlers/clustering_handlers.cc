// Methods, and creating, changing and deleting clusterings.

#include "server/base/log.h"
#include "server/rpc/messages/clustering_settings.h"
#include "server/rpc/messages/presets.h"
#include "server/rpc/rpc_table.h"

namespace himag::rpc {
namespace {

using storage::ClusteringRecord;

absl::Status ListMethods(const Call& /*call*/,
                         const v1::ListMethodsRequest& /*request*/,
                         v1::ListMethodsResponse& response) {
  for (const Method* method : Methods()) {
    v1::Method& out = *response.add_methods();
    out.set_name(std::string(method->name()));
    out.set_description(std::string(method->description()));
    out.set_default_links(std::string(method->default_links()));
    for (const ParameterSpec& spec : method->parameters()) {
      v1::Method::Parameter& parameter = *out.add_parameters();
      parameter.set_name(std::string(spec.name));
      parameter.set_description(std::string(spec.description));
      parameter.set_default_value(spec.default_value);
      parameter.set_range(std::string(spec.range));
    }
  }
  for (const v1::Preset& preset : Presets()) *response.add_presets() = preset;
  return absl::OkStatus();
}

absl::Status CreateClustering(const Call& call,
                              const v1::CreateClusteringRequest& request,
                              v1::Clustering& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.parent(), kGraphPattern));
  RETURN_IF_ERROR(CheckResourceId("clustering", request.clustering_id()));
  ASSIGN_OR_RETURN(const v1::Preset preset, FindPreset(request.preset()));
  ASSIGN_OR_RETURN(
      const ClusteringRecord record,
      NewClustering(request.clustering_id(), preset, request.clustering()));
  return target.graph->Update([&](GraphTransaction& transaction) {
    ASSIGN_OR_RETURN(const ClusteringState* clustering,
                     transaction.AddClustering(record));
    FillClustering(transaction.state, *clustering, response);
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
  ASSIGN_OR_RETURN(const v1::Preset preset, FindPreset(request.preset()));
  return target.graph->Update([&](GraphTransaction& transaction) {
    transaction.dry_run = request.validate_only();
    ASSIGN_OR_RETURN(ClusteringState * clustering,
                     transaction.FindClustering(target.name.clustering));
    RETURN_IF_ERROR(ApplyPreset(preset, clustering->record));
    RETURN_IF_ERROR(
        SetSettings(paths, request.clustering(), clustering->record));
    RETURN_IF_ERROR(CheckLinks(transaction.state.record, clustering->record));
    transaction.store().PutClustering(clustering->record, transaction.writes);
    FillClustering(transaction.state, *clustering, response);
    return absl::OkStatus();
  });
}

absl::Status DeleteClustering(const Call& call,
                              const v1::DeleteClusteringRequest& request,
                              google::protobuf::Empty& /*response*/) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.name(), kClusteringPattern));
  const std::string id(target.name.clustering);
  if (id == kDefaultClustering) {
    return FailedPrecondition(
        "the default clustering cannot be deleted; delete the graph");
  }
  RETURN_IF_ERROR(target.graph->Update([&](GraphTransaction& transaction) {
    ASSIGN_OR_RETURN(const ClusteringState* clustering,
                     transaction.FindClustering(id));
    transaction.store().DeleteClustering(clustering->record,
                                         transaction.writes);
    Curation curation = *transaction.state.curation;
    curation.EraseClustering(clustering->record.number());
    transaction.SetCuration(std::move(curation));
    transaction.state.clusterings.erase(id);
    return absl::OkStatus();
  }));
  call.backend().jobs().CancelAll(*target.graph, id);
  Log(Severity::kInfo, "clustering deleted",
      {{"graph", target.name.graph},
       {"clustering", id},
       {"snapshots", target.clustering->snapshots.size()}});
  return absl::OkStatus();
}

}  // namespace

void AddClusteringHandlers(RpcTable& table) {
  table.Add(kClusteringService, "ListMethods", Access::kRead, ListMethods);
  table.Add(kClusteringService, "CreateClustering", Access::kWrite,
            CreateClustering);
  table.Add(kClusteringService, "GetClustering", Access::kRead, GetClustering);
  table.Add(kClusteringService, "ListClusterings", Access::kRead,
            ListClusterings);
  table.Add(kClusteringService, "UpdateClustering", Access::kWrite,
            UpdateClustering);
  table.Add(kClusteringService, "DeleteClustering", Access::kWrite,
            DeleteClustering);
}

}  // namespace himag::rpc
