#include "client/command/flags/settings.h"

#include <google/protobuf/util/field_mask_util.h>

#include <algorithm>
#include <array>
#include <limits>

#include "absl/strings/str_replace.h"
#include "client/command/flags/parameters.h"
#include "client/command/flags/period.h"
#include "client/command/flags/tag_weights.h"
#include "client/command/flags/vector_rules.h"
#include "client/command/printing/results.h"

namespace himag::command {
namespace {

using google::protobuf::FieldMask;

constexpr const char* kMarketingPreset = "marketing";

// Lists `path` in the mask, which alone restores its default.
void List(const std::string& path, FieldMask& mask) {
  if (std::ranges::count(mask.paths(), path) == 0) mask.add_paths(path);
}

// Copies from `preset` to `settings` the fields at `paths` that `mask` does not
// list, except for parameters, and puts `paths` at the front of `mask`.
void FillGaps(const google::protobuf::Message& preset,
              const google::protobuf::RepeatedPtrField<std::string>& paths,
              google::protobuf::Message& settings, FieldMask& mask) {
  const FieldMask given = std::exchange(mask, {});
  FieldMask gaps;
  for (const std::string& path : paths) {
    mask.add_paths(path);
    if (std::ranges::count(given.paths(), path) == 0 &&
        !path.starts_with("parameters."))
      gaps.add_paths(path);
  }
  for (const std::string& path : given.paths()) List(path, mask);
  google::protobuf::util::FieldMaskUtil::MergeMessageTo(preset, gaps, {},
                                                        &settings);
}

// Whoever means months by "6m" would lose nearly all posts.
absl::StatusOr<absl::Duration> ParseRetention(const std::string& text) {
  if (!text.ends_with('m')) return ParseDuration(text);
  return InvalidArgument(
      "{} would be minutes; give hours, days or weeks, as in 12h, 90d or 26w",
      Quoted(text));
}

// A server of release 1.0.0 would pass over the links of a new clustering.
absl::Status CheckServerKnowsLinks(const Client& client) {
  ASSIGN_OR_RETURN(const auto listed, client.Call(&Clusterings::ListMethods,
                                                  v1::ListMethodsRequest()));
  for (const v1::Method& method : listed.methods()) {
    if (!method.default_links().empty()) return absl::OkStatus();
  }
  return FailedPrecondition("the server has no --links; upgrade himagd");
}

// If `status` refuses a parameter that belongs to another method, adds the flag
// that is missing. `others` are the clusterings that --clustering could name.
absl::Status WithMissingFlag(const Client& client, const absl::Status& status,
                             const std::vector<v1::Clustering>& others) {
  if (!absl::IsInvalidArgument(status)) return status;
  const auto listed =
      client.Call(&Clusterings::ListMethods, v1::ListMethodsRequest());
  if (!listed.ok()) return status;
  const std::string message(status.message());
  const auto is_refused = [&](const v1::Method::Parameter& parameter) {
    return message.find("has no parameter " + Quoted(parameter.name())) !=
           std::string::npos;
  };
  std::vector<std::string> flags;
  for (const v1::Method& method : listed->methods()) {
    if (std::ranges::none_of(method.parameters(), is_refused)) continue;
    for (const v1::Clustering& other : others) {
      if (other.method() != method.name()) continue;
      flags.push_back(
          fmt::format("--clustering {}", client::IdOf(other.name())));
    }
    flags.push_back("--method " + method.name());
  }
  if (flags.empty()) return status;
  return InvalidArgument("{}; to set that parameter, give {}", message,
                         fmt::join(flags, " or "));
}

}  // namespace

std::string FormatDays(absl::Duration time) {
  constexpr absl::Duration kDay = absl::Hours(24);
  if (time == absl::ZeroDuration()) return "";
  if (time % kDay != absl::ZeroDuration()) return absl::FormatDuration(time);
  return fmt::format("{}d", time / kDay);
}

Settings::Settings(const Flags& flags, Use use) : use_(use) {
  const std::vector<std::string> presets = {"default", "precise",
                                            kMarketingPreset};
  flags.OneOf("--preset", presets,
              "Several settings for posts, which other flags override; "
              "marketing is precise, with topics as well",
              [this, presets](size_t index) { preset_ = presets[index]; });
  AddMethodFlags(flags.Under("Method (`himag methods` has the defaults)"));
  AddSelectionFlags(flags.Under("Selection of clusters from the tree"));
  AddSimilarityFlags(flags.Under("Similarity of posts"));
  AddUpkeepFlags(flags.Under("Upkeep"), use);
}

void Settings::AddMethodFlags(const Flags& flags) {
  flags.Parsed("--method", "NAME", "One of `himag methods` [himag]", ParseText,
               [this](const std::string& method) {
                 SetInClustering("method").set_method(method);
               });
  const std::vector<std::string> kinds = {"tags", "words", "vectors"};
  flags.OneOf("--links", kinds,
              "What links posts [vectors if they have nothing else, words for "
              "the method topics, else tags]",
              [this, kinds](size_t index) {
                SetInClustering("links").set_links(kinds[index]);
              });
  AddParameterFlags(flags, [this](const std::string& name, double value) {
    (*SetInClustering("parameters." + name).mutable_parameters())[name] = value;
  });
}

void Settings::AddSelectionFlags(const Flags& flags) {
  const auto selection = [this](const std::string& field) {
    return SetInClustering("selection." + field).mutable_selection();
  };
  flags.OneOf("--select", {"stability", "leaves", "cohesion"},
              "How to choose from the tree [stability]", [=](size_t rule) {
                selection("rule")->set_rule(std::array{
                    v1::Selection::RULE_STABILITY, v1::Selection::RULE_LEAVES,
                    v1::Selection::RULE_COHESION}[rule]);
              });
  flags.Parsed(
      "--max-size", "N", "Choose within clusters that are larger [0: any size]",
      ParseCount,
      [=](int64_t size) { selection("max_size")->set_max_size(size); });
  flags.Parsed(
      "--min-cohesion", "X", "Drop less cohesive clusters [0]", ParseNumber,
      [=](double x) { selection("min_cohesion")->set_min_cohesion(x); });
  flags.Parsed("--coverage", "X",
               "Keep the most cohesive, up to this share of the nodes [1]",
               ParseNumber,
               [=](double x) { selection("coverage")->set_coverage(x); });
  const auto assign = [=](bool on) {
    selection("assign_background")->set_assign_background(on);
  };
  flags.Action("--assign-background",
               "Give each other node the cluster that its neighbours vote for",
               [=] { assign(true); });
  flags.Action("--no-assign-background", "Leave them background [the default]",
               [=] { assign(false); });
}

void Settings::AddSimilarityFlags(const Flags& flags) {
  const auto similarity = [this](const std::string& field) {
    return SetInGraph("similarity." + field).mutable_similarity();
  };
  flags.Parsed("--threshold", "X",
               "The least similarity that links two posts [0.25]", ParseNumber,
               [=](double x) { similarity("threshold")->set_threshold(x); });
  flags.Parsed(
      "--regularizer", "X", "Keeps posts with few tags from looking alike [2]",
      ParseNumber,
      [=](double x) { similarity("regularizer")->set_regularizer(x); });
  flags
      .Parsed("--ignore-tags", "TAG,...",
              "Tags that do not count, such as those a crawl searched for",
              ParseList,
              [=](const std::vector<std::string>& tags) {
                similarity("ignored_tags")
                    ->mutable_ignored_tags()
                    ->Add(tags.begin(), tags.end());
              })
      .Repeated();
  flags.Parsed("--tag-weights", "none|rarity|specificity|FILE",
               "How much each tag counts [none]", ParseTagWeights,
               [=](const v1::TagWeights& weights) {
                 *similarity("tag_weights")->mutable_tag_weights() = weights;
               });
  flags.OneOf("--metric", {"cosine", "euclidean"},
              "How vectors are compared; fixed once one is stored [cosine]",
              [this](size_t choice) {
                SetInGraph("metric").set_metric(
                    choice == 0 ? v1::Graph::METRIC_COSINE
                                : v1::Graph::METRIC_EUCLIDEAN);
              });
}

void Settings::AddUpkeepFlags(const Flags& flags, Use use) {
  flags.Parsed("--retention", "TIME",
               "Remove, at once, posts this much older than the newest, as in "
               "90d [0: keep all]",
               ParseRetention, [this](absl::Duration time) {
                 SetDuration(time,
                             *SetInGraph("retention").mutable_retention());
               });
  flags.OneOf("--keep-edges", {"all", "essential"},
              "Which edges between posts to store; essential ones grow only "
              "with the posts [all]",
              [this](size_t choice) {
                SetInGraph("keep_edges")
                    .set_keep_edges(choice == 0
                                        ? v1::Graph::KEEP_EDGES_ALL
                                        : v1::Graph::KEEP_EDGES_ESSENTIAL);
              });
  if (use == kOneRun) return;
  flags.Parsed("--auto-refresh-delay", "TIME",
               "Refresh once uploads are quiet this long, as in 5m [0: never]",
               ParseDuration, [this](absl::Duration time) {
                 v1::Graph& graph = SetInGraph("auto_refresh_delay");
                 SetDuration(time, *graph.mutable_auto_refresh_delay());
               });
  flags.Parsed("--snapshot-limit", "N", "How many snapshots to keep [52]",
               ParseCount, [this](int64_t count) {
                 SetInClustering("snapshot_limit")
                     .set_snapshot_limit(std::min<int64_t>(
                         count, std::numeric_limits<int32_t>::max()));
               });
}

v1::Graph& Settings::SetInGraph(const std::string& path) {
  List(path, *graph_.mutable_update_mask());
  return *graph_.mutable_graph();
}

v1::Clustering& Settings::SetInClustering(const std::string& path) {
  List(path, *clustering_.mutable_update_mask());
  return *clustering_.mutable_clustering();
}

absl::Status Settings::ExpandPreset(const Client& client) {
  if (preset_.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const auto listed, client.Call(&Clusterings::ListMethods,
                                                  v1::ListMethodsRequest()));
  const auto preset =
      std::ranges::find(listed.presets(), preset_, &v1::Preset::name);
  if (preset == listed.presets().end()) {
    return FailedPrecondition(
        "the server has no preset {}; upgrade himagd, or give the settings as "
        "flags",
        Quoted(preset_));
  }
  FillGaps(preset->graph(), preset->graph_paths(), *graph_.mutable_graph(),
           *graph_.mutable_update_mask());
  v1::Clustering& clustering = *clustering_.mutable_clustering();
  if (use_ == kOneRun && !preset->added_clusterings().empty()) {
    const v1::Clustering given = clustering;
    clustering = preset->added_clusterings(0);
    clustering.MergeFrom(given);
    clustering_.clear_update_mask();  // So all that is set counts.
    return absl::OkStatus();
  }
  added_.Plan(*preset, clustering_);
  auto paths = preset->clustering_paths();
  auto parameters = preset->clustering().parameters();
  // A preset's parameters are those of the default method, which is the first.
  if (!clustering.method().empty() &&
      clustering.method() != listed.methods(0).name()) {
    const auto is_parameter = [](const std::string& path) {
      return path.starts_with("parameters.");
    };
    paths.erase(std::remove_if(paths.begin(), paths.end(), is_parameter),
                paths.end());
    parameters.clear();
  }
  FillGaps(preset->clustering(), paths, clustering,
           *clustering_.mutable_update_mask());
  clustering.mutable_parameters()->insert(parameters.begin(), parameters.end());
  return absl::OkStatus();
}

absl::Status Settings::Check(const Target& target) const {
  if (preset_ == kMarketingPreset &&
      target.ClusteringId() != client::kDefaultClustering) {
    return InvalidArgument(
        "--preset marketing sets up the clusterings default and topics, so it "
        "takes no --clustering; for one clustering, give --method topics");
  }
  return absl::OkStatus();
}

void Settings::WarnIfUnused(v1::Graph::Kind kind) const {
  const v1::Graph& given = graph_.graph();
  if (kind == v1::Graph::KIND_EDGES &&
      (!preset_.empty() || given.has_similarity() || given.has_retention() ||
       given.metric() != v1::Graph::METRIC_UNSPECIFIED ||
       given.keep_edges() != v1::Graph::KEEP_EDGES_UNSPECIFIED)) {
    Warn(
        "the graph holds edges, so the settings for posts (similarity, "
        "--retention and --keep-edges) have no effect");
  }
}

std::string Settings::WithoutOwnPreset(std::string_view advice) const {
  if (preset_.empty()) return std::string(advice);
  const std::string offer = " or --preset " + preset_;
  return absl::StrReplaceAll(std::string(advice), {{offer, ""}});
}

void Settings::LinkByVectorsByDefault() {
  if (!clustering_.clustering().links().empty()) return;
  SetInClustering("links").set_links(std::string(kVectorLinks));
}

absl::Status Settings::CheckServerKnowsSettings(const Client& client) const {
  if (graph_.graph().metric() != v1::Graph::METRIC_UNSPECIFIED) {
    return CheckServerKnowsVectors(client, "--metric");
  }
  if (clustering_.clustering().selection().assign_background()) {
    return CheckServerKnowsVectors(client, "--assign-background");
  }
  return absl::OkStatus();
}

absl::Status Settings::Create(const Client& client, const Target& target,
                              v1::Graph::Kind kind) {
  RETURN_IF_ERROR(CheckServerKnowsSettings(client));
  RETURN_IF_ERROR(ExpandPreset(client));
  v1::CreateGraphRequest request;
  request.set_graph_id(target.graph);
  *request.mutable_graph() = graph_.graph();
  request.mutable_graph()->set_kind(kind);
  const absl::Status created =
      client.Call(&Graphs::CreateGraph, request).status();

  const bool adds_clustering =
      target.ClusteringId() != client::kDefaultClustering;
  if (adds_clustering && absl::IsAlreadyExists(created)) {
    if (graph_.has_graph() || kind != v1::Graph::KIND_UNSPECIFIED) {
      return AlreadyExists(
          "graph {} exists, and all its clusterings share its settings: "
          "change those with `himag update`",
          Quoted(target.graph));
    }
    return CreateClustering(client, target);
  }
  RETURN_IF_ERROR(created);
  absl::Status status = adds_clustering ? CreateClustering(client, target)
                                        : UpdateClustering(client, target);
  if (status.ok()) status = added_.Apply(client, target, /*dry_run=*/false);
  if (!status.ok()) {
    client
        .Call(&Graphs::DeleteGraph,
              Named<v1::DeleteGraphRequest>(target.GraphName()))
        .IgnoreError();
  }
  return status;
}

absl::StatusOr<v1::Graph> Settings::Update(const Client& client,
                                           const Target& target, bool dry_run) {
  RETURN_IF_ERROR(ExpandPreset(client));
  // The clusterings go first because they can be put back without a trace.
  v1::UpdateClusteringRequest undo;
  ASSIGN_OR_RETURN(
      *undo.mutable_clustering(),
      client.Call(&Clusterings::GetClustering,
                  Named<v1::GetClusteringRequest>(target.ClusteringName())));
  // Without a mask, a setting that was unset would keep its new value.
  FieldMask& restored = *undo.mutable_update_mask();
  restored = clustering_.update_mask();
  List("parameters", restored);  // A change of method resets them all.
  RETURN_IF_ERROR(UpdateClustering(client, target, dry_run));
  if (!graph_.has_graph()) return FetchGraph(client, target);

  const absl::Status added = added_.Apply(client, target, dry_run);
  absl::StatusOr<v1::Graph> graph =
      added.ok() ? UpdateGraph(client, target, dry_run) : added;
  if (!graph.ok() && clustering_.has_clustering() && !dry_run) {
    added_.Undo(client);
    client.Call(&Clusterings::UpdateClustering, undo).IgnoreError();
  }
  return graph;
}

std::vector<std::string> Settings::Paths() const {
  std::vector<std::string> paths;
  for (const auto* mask : {&graph_.update_mask(), &clustering_.update_mask()}) {
    paths.insert(paths.end(), mask->paths().begin(), mask->paths().end());
  }
  paths.insert(paths.end(), added_.paths().begin(), added_.paths().end());
  return paths;
}

absl::StatusOr<v1::Graph> Settings::UpdateGraph(const Client& client,
                                                const Target& target,
                                                bool dry_run) const {
  v1::UpdateGraphRequest request = graph_;
  request.mutable_graph()->set_name(target.GraphName());
  request.set_validate_only(dry_run);
  return client.Call(&Graphs::UpdateGraph, request);
}

absl::Status Settings::CreateClustering(const Client& client,
                                        const Target& target) const {
  if (!clustering_.clustering().links().empty()) {
    RETURN_IF_ERROR(CheckServerKnowsLinks(client));
  }
  auto request = Below<v1::CreateClusteringRequest>(target.GraphName());
  request.set_clustering_id(*target.clustering);
  *request.mutable_clustering() = clustering_.clustering();
  return WithMissingFlag(
      client, client.Call(&Clusterings::CreateClustering, request).status(),
      {});
}

absl::Status Settings::UpdateClustering(const Client& client,
                                        const Target& target,
                                        bool dry_run) const {
  if (!clustering_.has_clustering()) return absl::OkStatus();
  v1::UpdateClusteringRequest request = clustering_;
  request.mutable_clustering()->set_name(target.ClusteringName());
  request.set_validate_only(dry_run);
  absl::Status status =
      client.Call(&Clusterings::UpdateClustering, request).status();
  if (!absl::IsInvalidArgument(status)) return status;
  const auto listed =
      client.List(&Clusterings::ListClusterings,
                  Below<v1::ListClusteringsRequest>(target.GraphName()));
  if (!listed.ok()) return status;
  return WithMissingFlag(
      client, status,
      {listed->clusterings().begin(), listed->clusterings().end()});
}

}  // namespace himag::command
