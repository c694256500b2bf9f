#include "server/rpc/messages/clustering_settings.h"

#include <algorithm>

#include "server/base/names.h"
#include "server/rpc/messages/enums.h"
#include "util/status.h"

namespace himag::rpc {
namespace {

using storage::ClusteringRecord;

constexpr std::string_view kParameterPrefix = "parameters.";

// `path` is `selection` or one of its fields, as in an update mask.
absl::Status SetSelection(std::string_view path, const v1::Selection& given,
                          storage::ClusteringSettings& settings) {
  if (!v1::Selection::Rule_IsValid(given.rule())) {
    return InvalidArgument("selection has the unknown rule {}",
                           static_cast<int>(given.rule()));
  }
  if (given.max_size() < 0) {
    return InvalidArgument("max_size is {}, but cannot be negative",
                           given.max_size());
  }
  Selection selection = SelectionOf(settings);
  bool known = false;
  const auto names = [&](std::string_view field) {
    const bool named = path == "selection" || path == field;
    known |= named;
    return named;
  };
  if (names("selection.rule")) {
    selection.rule =
        static_cast<Selection::Rule>(std::max(given.rule() - 1, 0));
  }
  if (names("selection.max_size")) selection.max_size = given.max_size();
  if (names("selection.min_cohesion")) {
    selection.min_cohesion = given.min_cohesion();
  }
  if (names("selection.coverage")) {
    selection.coverage = given.has_coverage() ? given.coverage() : 1;
  }
  if (names("selection.assign_background"))
    selection.assign_background = given.assign_background();
  if (!known) {
    return InvalidArgument(
        "update_mask has {}, which is not a setting of the selection",
        Quoted(path));
  }
  RETURN_IF_ERROR(selection.Check());
  SetSelectionOf(settings, selection);
  return absl::OkStatus();
}

void FillSelection(const storage::ClusteringSettings& settings,
                   v1::Selection& out) {
  const Selection selection = SelectionOf(settings);
  out.set_rule(RuleOf(selection.rule));
  out.set_max_size(selection.max_size);
  out.set_min_cohesion(selection.min_cohesion);
  out.set_coverage(selection.coverage);
  out.set_assign_background(selection.assign_background);
}

}  // namespace

void FillClustering(const GraphState& graph, const ClusteringState& clustering,
                    v1::Clustering& out) {
  const ClusteringRecord& record = clustering.record;
  out.set_name(ClusteringName(graph.record.id(), record.id()));
  out.set_method(record.settings().method());
  *out.mutable_parameters() = record.settings().parameters();
  out.set_links(record.asked_links());
  const storage::ClusteringSettings settings =
      SettingsToRun(graph.record, record);
  out.set_effective_links(std::string(HasGivenEdges(graph.record)
                                          ? LinkKindOf(graph.record).name()
                                          : LinksOnPosts(settings)));
  FillSelection(record.settings(), *out.mutable_selection());
  out.set_snapshot_limit(record.snapshot_limit());
  if (!clustering.snapshots.empty()) {
    out.set_latest_snapshot(SnapshotName(graph.record.id(), record.id(),
                                         clustering.snapshots.back().number()));
  }
  out.set_stale(clustering.IsStale(graph.record));
}

absl::Status SetSettings(const std::vector<std::string>& paths,
                         const v1::Clustering& given,
                         ClusteringRecord& record) {
  std::string name = record.settings().method();
  if (std::ranges::count(paths, "method") > 0) {
    name = given.method().empty() ? Methods().front()->name() : given.method();
  }
  ASSIGN_OR_RETURN(const Method* method, FindMethod(name));
  Parameters parameters;
  if (name == record.settings().method())
    parameters = ParametersOf(record.settings());

  for (const std::string& path : paths) {
    if (path == "snapshot_limit") {
      if (given.snapshot_limit() < 0) {
        return InvalidArgument("snapshot_limit is {}, but cannot be negative",
                               given.snapshot_limit());
      }
      record.set_snapshot_limit(given.snapshot_limit() > 0
                                    ? given.snapshot_limit()
                                    : kDefaultSnapshotLimit);
    } else if (path == "links") {
      record.set_asked_links(given.links());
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
          SetSelection(path, given.selection(), *record.mutable_settings()));
    } else if (path != "method") {
      return InvalidArgument(
          "update_mask has {}, which is not a setting of a clustering",
          Quoted(path));
    }
  }
  ASSIGN_OR_RETURN(parameters,
                   CompleteParameters(*method, std::move(parameters)));
  const Selection selection = SelectionOf(record.settings());
  *record.mutable_settings() = MakeSettings(name, parameters);
  SetSelectionOf(*record.mutable_settings(), selection);
  return SetLinksOf(*record.mutable_settings(), record.asked_links(), *method);
}

absl::Status ApplyPreset(const v1::Preset& preset, ClusteringRecord& record) {
  const auto& paths = preset.clustering_paths();
  if (paths.empty()) return absl::OkStatus();
  return SetSettings({paths.begin(), paths.end()}, preset.clustering(), record);
}

absl::StatusOr<ClusteringRecord> NewClustering(const std::string& id,
                                               const v1::Preset& preset,
                                               const v1::Clustering& given) {
  ClusteringRecord record;
  record.set_id(id);
  record.set_snapshot_limit(kDefaultSnapshotLimit);
  RETURN_IF_ERROR(SetSettings({"method"}, v1::Clustering(), record));
  RETURN_IF_ERROR(ApplyPreset(preset, record));
  RETURN_IF_ERROR(SetSettings(PathsSet(given), given, record));
  return record;
}

absl::StatusOr<std::vector<ClusteringRecord>> AddedClusterings(
    const v1::Preset& preset) {
  std::vector<ClusteringRecord> records;
  for (const v1::Clustering& added : preset.added_clusterings()) {
    ASSIGN_OR_RETURN(records.emplace_back(),
                     NewClustering(added.name(), v1::Preset(), added));
  }
  return records;
}

std::vector<std::string> PathsSet(const v1::Clustering& given) {
  std::vector<std::string> paths;
  if (!given.method().empty()) paths.emplace_back("method");
  if (!given.links().empty()) paths.emplace_back("links");
  if (given.snapshot_limit() != 0) paths.emplace_back("snapshot_limit");
  for (const auto& [key, value] : given.parameters())
    paths.push_back(std::string(kParameterPrefix) + key);
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  v1::Selection::GetReflection()->ListFields(given.selection(), &fields);
  for (const auto* field : fields)
    paths.push_back("selection." + field->name());
  return paths;
}

std::vector<std::string> PathsToUpdate(
    const v1::UpdateClusteringRequest& request) {
  const auto& mask = request.update_mask().paths();
  if (mask.empty()) return PathsSet(request.clustering());
  if (mask.size() == 1 && mask[0] == "*")
    return {"method", "links", "parameters", "snapshot_limit", "selection"};
  return {mask.begin(), mask.end()};
}

}  // namespace himag::rpc
