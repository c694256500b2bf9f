#include "server/rpc/messages/graph_settings.h"

#include <google/protobuf/util/time_util.h>

#include <algorithm>

#include "engine/data/hashtags.h"
#include "server/graphs/stored_vectors.h"
#include "server/graphs/weighing.h"
#include "server/rpc/messages/enums.h"
#include "server/rpc/messages/messages.h"

namespace himag::rpc {
namespace {

using google::protobuf::util::TimeUtil;
using storage::GraphRecord;
using storage::VectorsRecord;

static_assert(int{v1::Graph::KIND_POSTS} == GraphRecord::POSTS &&
              int{v1::Graph::KIND_EDGES} == GraphRecord::EDGES &&
              int{v1::Graph::KIND_TAGGED_EDGES} == GraphRecord::TAGGED_EDGES);
static_assert(int{v1::Graph::METRIC_COSINE} == VectorsRecord::COSINE &&
              int{v1::Graph::METRIC_EUCLIDEAN} == VectorsRecord::EUCLIDEAN);

absl::Status CheckWeight(std::string_view what, double weight) {
  constexpr double kMost = SimilaritySettings::kMostTagWeight;
  if (weight >= 0 && weight <= kMost) return absl::OkStatus();
  return InvalidArgument("the weight of {} is {}, but must be from 0 to {}",
                         what, weight, kMost);
}

absl::Status SetGivenWeights(const v1::TagWeights& given,
                             SimilaritySettings& settings) {
  settings.default_tag_weight =
      given.has_default_weight() ? given.default_weight() : 1;
  RETURN_IF_ERROR(CheckWeight("other tags", settings.default_tag_weight));
  if (given.weights().empty()) {
    if (!settings.tag_weights.empty()) return absl::OkStatus();
    return InvalidArgument("tag_weights lists no tag");
  }
  settings.tag_weights.clear();
  for (const auto& [item, weight] : given.weights()) {
    const std::vector<std::string> tags = TagsOf({&item, 1}, "");
    if (tags.size() != 1) {
      return InvalidArgument("tag_weights has {}, which is not one tag",
                             Quoted(item));
    }
    RETURN_IF_ERROR(CheckWeight(Quoted(item), weight));
    if (settings.tag_weights.emplace(tags[0], weight).first->second != weight) {
      return InvalidArgument(
          "tag_weights has spellings of {} with different weights",
          Quoted(tags[0]));
    }
  }
  return absl::OkStatus();
}

// Weights that have been computed stay if their source does.
absl::Status SetTagWeights(const v1::TagWeights& given,
                           SimilaritySettings& settings) {
  if (!v1::TagWeights::Source_IsValid(given.source())) {
    return InvalidArgument("tag_weights has the unknown source {}",
                           static_cast<int>(given.source()));
  }
  const auto weighting =
      static_cast<TagWeighting>(std::max(given.source() - 1, 0));
  if (weighting != settings.tag_weighting)
    ForgetTagWeights(weighting, settings);
  if (weighting == TagWeighting::kGiven)
    return SetGivenWeights(given, settings);
  if (given.weights().empty()) return absl::OkStatus();
  return InvalidArgument("tag_weights lists weights, so needs SOURCE_GIVEN");
}

void FillTagWeights(const SimilaritySettings& settings, v1::TagWeights& out) {
  out.set_source(SourceOf(settings.tag_weighting));
  out.set_default_weight(settings.default_tag_weight);
  out.set_tag_count(settings.tag_weights.size());
  out.set_pending(settings.tag_weights_pending);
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

absl::Status SetMetric(v1::Graph::Metric given, GraphRecord& record) {
  if (!v1::Graph::Metric_IsValid(given))
    return InvalidArgument("metric {} is unknown", static_cast<int>(given));
  VectorsRecord& vectors = *record.mutable_vectors();
  const Metric old = MetricOf(vectors);
  vectors.set_metric(static_cast<VectorsRecord::Metric>(given));
  if (vectors.dimension() == 0 || MetricOf(vectors) == old)
    return absl::OkStatus();
  return FailedPrecondition(
      "graph {} has vectors, so its `metric` stays {}; for another, use a new "
      "graph",
      Quoted(record.id()), old == Metric::kCosine ? "cosine" : "euclidean");
}

absl::Status SetSetting(std::string_view path, const v1::Graph& given,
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
  } else if (path == "metric") {
    return SetMetric(given.metric(), record);
  } else if (path == "similarity") {
    for (int i = 0; i < v1::Similarity::descriptor()->field_count(); ++i) {
      RETURN_IF_ERROR(SetSetting(
          "similarity." + v1::Similarity::descriptor()->field(i)->name(), given,
          record, settings));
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

}  // namespace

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
  const VectorsRecord& vectors = record.vectors();
  out.set_dimension(vectors.dimension());
  if (vectors.dimension() > 0 || vectors.metric() != VectorsRecord::UNSET) {
    out.set_metric(MetricOf(vectors) == Metric::kCosine
                       ? v1::Graph::METRIC_COSINE
                       : v1::Graph::METRIC_EUCLIDEAN);
  }
  out.set_version(record.version());
  out.set_node_count(record.node_count());
  out.set_edge_count(state.EdgeCount());
  SetTime(record.create_time(), *out.mutable_create_time());
  SetTime(record.update_time(), *out.mutable_update_time());
}

absl::Status SetSettings(const std::vector<std::string>& paths,
                         const v1::Graph& given, const v1::Preset& preset,
                         GraphRecord& record, SimilaritySettings& settings) {
  for (const std::string& path : preset.graph_paths()) {
    // Setting tag weights twice would forget those that have been computed.
    const auto covers = [&](const std::string& own) {
      return path.starts_with(own);
    };
    if (std::ranges::any_of(paths, covers)) continue;
    RETURN_IF_ERROR(SetSetting(path, preset.graph(), record, settings));
  }
  for (const std::string& path : paths)
    RETURN_IF_ERROR(SetSetting(path, given, record, settings));
  return absl::OkStatus();
}

std::vector<std::string> PathsSet(const v1::Graph& given) {
  std::vector<std::string> paths;
  if (given.has_retention()) paths.emplace_back("retention");
  if (given.has_auto_refresh_delay()) paths.emplace_back("auto_refresh_delay");
  if (given.keep_edges() != v1::Graph::KEEP_EDGES_UNSPECIFIED)
    paths.emplace_back("keep_edges");
  if (given.metric() != v1::Graph::METRIC_UNSPECIFIED)
    paths.emplace_back("metric");
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  v1::Similarity::GetReflection()->ListFields(given.similarity(), &fields);
  for (const auto* field : fields)
    paths.push_back("similarity." + field->name());
  return paths;
}

std::vector<std::string> PathsToUpdate(const v1::UpdateGraphRequest& request) {
  const auto& mask = request.update_mask().paths();
  if (mask.empty()) return PathsSet(request.graph());
  if (mask.size() == 1 && mask[0] == "*") {
    std::vector<std::string> paths = {"retention", "auto_refresh_delay",
                                      "keep_edges", "similarity"};
    // A program that knows of no metric must not try to reset it.
    if (request.graph().metric() != v1::Graph::METRIC_UNSPECIFIED)
      paths.emplace_back("metric");
    return paths;
  }
  return {mask.begin(), mask.end()};
}

}  // namespace himag::rpc
