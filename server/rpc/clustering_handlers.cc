// Clusterings and their settings.

#include "server/rpc/handlers.h"
#include "server/rpc/quality_settings.h"

namespace himag::rpc {
namespace {

using storage::ClusteringRecord;

constexpr std::string_view kParameterPrefix = "parameters.";

void FillClustering(const GraphState& graph, const ClusteringState& clustering,
                    v1::Clustering& out) {
  const ClusteringRecord& record = clustering.record;
  out.set_name(ClusteringName(graph.record.id(), record.id()));
  out.set_method(record.recipe().method());
  *out.mutable_parameters() = record.recipe().parameters();
  FillSelection(record.recipe(), *out.mutable_selection());
  out.set_snapshot_limit(record.snapshot_limit());
  if (!clustering.snapshots.empty()) {
    out.set_latest_snapshot(SnapshotName(graph.record.id(), record.id(),
                                         clustering.snapshots.back().number()));
  }
  out.set_stale(clustering.IsStale(graph.record));
}

// Copies the settings at `paths` from `given`, or their defaults if they are
// unset there.
absl::Status Set(const std::vector<std::string>& paths,
                 const v1::Clustering& given, ClusteringRecord& record) {
  std::string name = record.recipe().method();
  if (std::ranges::count(paths, "method") > 0) {
    name = given.method().empty() ? Methods().front()->name() : given.method();
  }
  ASSIGN_OR_RETURN(const Method* method, FindMethod(name));
  Parameters parameters;
  if (name == record.recipe().method())
    parameters = ParametersOf(record.recipe());

  for (const std::string& path : paths) {
    if (path == "snapshot_limit") {
      if (given.snapshot_limit() < 0) {
        return InvalidArgument("snapshot_limit is {}, but cannot be negative",
                               given.snapshot_limit());
      }
      record.set_snapshot_limit(given.snapshot_limit() > 0
                                    ? given.snapshot_limit()
                                    : kDefaultSnapshotLimit);
    } else if (path == "parameters") {
      parameters = {given.parameters().begin(), given.parameters().end()};
    } else if (path.starts_with(kParameterPrefix)) {
      const std::string key = path.substr(kParameterPrefix.size());
      const auto spec =
          std::ranges::find(method->parameters(), key, &ParameterSpec::name);
      // An unknown one is kept, so that it is reported below.
      parameters[key] =
          spec == method->parameters().end() ? 0 : spec->default_value;
      if (given.parameters().contains(key))
        parameters[key] = given.parameters().at(key);
    } else if (path.starts_with("selection")) {
      RETURN_IF_ERROR(
          SetSelection(path, given.selection(), *record.mutable_recipe()));
    } else if (path != "method") {
      return InvalidArgument(
          "update_mask has {}, which is not a setting of a clustering",
          Quoted(path));
    }
  }
  ASSIGN_OR_RETURN(parameters,
                   CompleteParameters(*method, std::move(parameters)));
  const Selection selection = SelectionOf(record.recipe());
  *record.mutable_recipe() = MakeRecipe(name, parameters);
  SetSelectionOf(*record.mutable_recipe(), selection);
  return absl::OkStatus();
}

// The paths of the settings that are set in `given`.
std::vector<std::string> PathsSet(const v1::Clustering& given) {
  std::vector<std::string> paths;
  if (!given.method().empty()) paths.emplace_back("method");
  if (given.snapshot_limit() != 0) paths.emplace_back("snapshot_limit");
  for (const auto& [key, value] : given.parameters())
    paths.push_back(std::string(kParameterPrefix) + key);
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  v1::Selection::GetReflection()->ListFields(given.selection(), &fields);
  for (const auto* field : fields)
    paths.push_back("selection." + field->name());
  return paths;
}

}  // namespace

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
  RETURN_IF_ERROR(Set(paths, request.clustering(), record));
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
  const auto& mask = request.update_mask().paths();
  const std::vector<std::string> paths =
      mask.empty() ? PathsSet(request.clustering())
                   : std::vector(mask.begin(), mask.end());
  return target.graph->Update([&](Edit& edit) {
    ASSIGN_OR_RETURN(ClusteringState * clustering,
                     edit.FindClustering(target.name.clustering));
    RETURN_IF_ERROR(Set(paths, request.clustering(), clustering->record));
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
  return absl::OkStatus();
}

}  // namespace himag::rpc
