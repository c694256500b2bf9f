// Graphs and their settings.

#include <google/protobuf/util/time_util.h>

#include "engine/hashtags.h"
#include "server/graphs/batch.h"
#include "server/graphs/weighing.h"
#include "server/rpc/handlers.h"
#include "server/rpc/messages.h"
#include "server/rpc/quality_settings.h"

namespace himag::rpc {
namespace {

using google::protobuf::util::TimeUtil;
using storage::GraphRecord;

static_assert(int{v1::Graph::KIND_POSTS} == GraphRecord::POSTS &&
              int{v1::Graph::KIND_EDGES} == GraphRecord::EDGES &&
              int{v1::Graph::KIND_TAGGED_EDGES} == GraphRecord::TAGGED_EDGES);

void FillGraph(const GraphState& state, v1::Graph& out) {
  const GraphRecord& record = state.record;
  out.set_name(GraphName(record.id()));
  out.set_kind(static_cast<v1::Graph::Kind>(record.kind()));
  v1::Similarity& similarity = *out.mutable_similarity();
  similarity.set_threshold(state.similarity->threshold);
  similarity.set_regularizer(state.similarity->regularizer);
  for (const std::string& tag : state.similarity->ignored_tags)
    similarity.add_ignored_tags(tag);
  FillTagWeights(*state.similarity, *similarity.mutable_tag_weights());
  if (record.retention() > 0)
    SetDuration(record.retention(), *out.mutable_retention());
  if (record.auto_refresh_delay() > 0) {
    SetDuration(record.auto_refresh_delay(), *out.mutable_auto_refresh_delay());
  }
  out.set_keep_edges(record.essential_edges_only()
                         ? v1::Graph::KEEP_EDGES_ESSENTIAL
                         : v1::Graph::KEEP_EDGES_ALL);
  out.set_version(record.version());
  out.set_node_count(record.node_count());
  out.set_edge_count(state.EdgeCount());
  SetTime(record.create_time(), *out.mutable_create_time());
  SetTime(record.update_time(), *out.mutable_update_time());
}

absl::StatusOr<int64_t> Microseconds(
    std::string_view field, const google::protobuf::Duration& duration) {
  if (duration.seconds() < 0 ||
      duration.seconds() > TimeUtil::kDurationMaxSeconds ||
      duration.nanos() < 0 || duration.nanos() >= 1'000'000'000) {
    return InvalidArgument("{} must be a duration from 0 to 10000 years",
                           field);
  }
  return TimeUtil::DurationToMicroseconds(duration);
}

absl::Status SetIgnoredTags(const v1::Similarity& given,
                            SimilaritySettings& settings) {
  const std::vector<std::string> items(given.ignored_tags().begin(),
                                       given.ignored_tags().end());
  for (const std::string& item : items) {
    if (!TagsOf({&item, 1}, "").empty()) continue;
    return InvalidArgument("ignored_tags has {}, which is not a tag",
                           Quoted(item));
  }
  settings.ignored_tags = TagsOf(items, "");
  return absl::OkStatus();
}

// Copies the setting at `path` from `given`, or its default if it is unset
// there.
absl::Status Set(std::string_view path, const v1::Graph& given,
                 GraphRecord& record, SimilaritySettings& settings) {
  const v1::Similarity& similarity = given.similarity();
  const SimilaritySettings defaults;
  if (path == "retention") {
    ASSIGN_OR_RETURN(const int64_t retention,
                     Microseconds(path, given.retention()));
    record.set_retention(retention);
  } else if (path == "auto_refresh_delay") {
    ASSIGN_OR_RETURN(const int64_t delay,
                     Microseconds(path, given.auto_refresh_delay()));
    record.set_auto_refresh_delay(delay);
  } else if (path == "keep_edges") {
    if (!v1::Graph::KeepEdges_IsValid(given.keep_edges())) {
      return InvalidArgument("keep_edges {} is unknown",
                             static_cast<int>(given.keep_edges()));
    }
    record.set_essential_edges_only(given.keep_edges() ==
                                    v1::Graph::KEEP_EDGES_ESSENTIAL);
  } else if (path == "similarity") {
    for (int i = 0; i < v1::Similarity::descriptor()->field_count(); ++i) {
      RETURN_IF_ERROR(
          Set("similarity." + v1::Similarity::descriptor()->field(i)->name(),
              given, record, settings));
    }
  } else if (path == "similarity.threshold") {
    settings.threshold = similarity.has_threshold() ? similarity.threshold()
                                                    : defaults.threshold;
    if (!(settings.threshold > 0 && settings.threshold <= 1)) {
      return InvalidArgument(
          "threshold is {}, but must be above 0 and at most 1",
          settings.threshold);
    }
  } else if (path == "similarity.regularizer") {
    settings.regularizer = similarity.has_regularizer()
                               ? similarity.regularizer()
                               : defaults.regularizer;
    if (!(settings.regularizer >= 0 && settings.regularizer <= 1000)) {
      return InvalidArgument("regularizer is {}, but must be from 0 to 1000",
                             settings.regularizer);
    }
  } else if (path == "similarity.ignored_tags") {
    return SetIgnoredTags(similarity, settings);
  } else if (path == "similarity.tag_weights") {
    return SetTagWeights(similarity.tag_weights(), settings);
  } else {
    return InvalidArgument(
        "update_mask has {}, which is not a setting of a graph", Quoted(path));
  }
  return absl::OkStatus();
}

// The paths of the settings that are set in `given`.
std::vector<std::string> PathsSet(const v1::Graph& given) {
  std::vector<std::string> paths;
  if (given.has_retention()) paths.emplace_back("retention");
  if (given.has_auto_refresh_delay()) paths.emplace_back("auto_refresh_delay");
  if (given.keep_edges() != v1::Graph::KEEP_EDGES_UNSPECIFIED)
    paths.emplace_back("keep_edges");
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  v1::Similarity::GetReflection()->ListFields(given.similarity(), &fields);
  for (const auto* field : fields)
    paths.push_back("similarity." + field->name());
  return paths;
}

}  // namespace

absl::Status CreateGraph(const Call& call,
                         const v1::CreateGraphRequest& request,
                         v1::Graph& response) {
  RETURN_IF_ERROR(call.grant().Permit(request.graph_id()));
  RETURN_IF_ERROR(CheckResourceId("graph", request.graph_id()));
  if (!v1::Graph::Kind_IsValid(request.graph().kind())) {
    return InvalidArgument("kind {} is unknown",
                           static_cast<int>(request.graph().kind()));
  }
  GraphRecord record;
  record.set_id(request.graph_id());
  record.set_kind(static_cast<GraphRecord::Kind>(request.graph().kind()));
  SimilaritySettings settings;
  for (const std::string& path : PathsSet(request.graph())) {
    RETURN_IF_ERROR(Set(path, request.graph(), record, settings));
  }
  ASSIGN_OR_RETURN(const auto graph, call.backend().catalog().Create(
                                         std::move(record), settings));
  FillGraph(*graph->state(), response);
  return absl::OkStatus();
}

absl::Status GetGraph(const Call& call, const v1::GetGraphRequest& request,
                      v1::Graph& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.name(), kGraphPattern));
  FillGraph(*target.state, response);
  return absl::OkStatus();
}

absl::Status ListGraphs(const Call& call, const v1::ListGraphsRequest& request,
                        v1::ListGraphsResponse& response) {
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  page.ForEach(
      call.ListGraphs(), [](const auto& graph) { return graph->id(); },
      response,
      [&](const auto& graph) {
        FillGraph(*graph->state(), *response.add_graphs());
      });
  return absl::OkStatus();
}

absl::Status UpdateGraph(const Call& call,
                         const v1::UpdateGraphRequest& request,
                         v1::Graph& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph().name(), kGraphPattern));
  const auto& mask = request.update_mask().paths();
  const std::vector<std::string> paths =
      mask.empty() ? PathsSet(request.graph())
                   : std::vector(mask.begin(), mask.end());
  return target.graph->Update([&](Edit& edit) {
    GraphRecord& record = edit.state.record;
    const int64_t old_retention = record.retention();
    const bool was_essential_only = record.essential_edges_only();
    SimilaritySettings settings = *edit.state.similarity;
    for (const std::string& path : paths)
      RETURN_IF_ERROR(Set(path, request.graph(), record, settings));
    SetSimilarity(std::move(settings), edit);
    if (record.essential_edges_only() != was_essential_only)
      edit.state.RaiseVersion();
    if (record.retention() != old_retention)
      RETURN_IF_ERROR(ApplyRetention(edit));
    FillGraph(edit.state, response);
    return absl::OkStatus();
  });
}

absl::Status DeleteGraph(const Call& call,
                         const v1::DeleteGraphRequest& request,
                         Empty& /*response*/) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.name(), kGraphPattern));
  RETURN_IF_ERROR(call.backend().catalog().Delete(*target.graph));
  call.backend().jobs().CancelAll(*target.graph, "");
  // The graph is gone either way, and compaction frees its space in the end.
  target.graph->store().Scrub().IgnoreError();
  return absl::OkStatus();
}

absl::Status PurgeGraph(const Call& call, const v1::PurgeGraphRequest& request,
                        v1::PurgeGraphResponse& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.name(), kGraphPattern));
  ASSIGN_OR_RETURN(const uint64_t erased, target.graph->Purge());
  response.set_erased_count(erased);
  return absl::OkStatus();
}

}  // namespace himag::rpc
