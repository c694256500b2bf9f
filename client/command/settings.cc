#include "client/command/settings.h"

#include <algorithm>
#include <limits>

#include "client/command/quality_settings.h"

namespace himag::command {
namespace {

// The parameters that have a flag of their own. --param reaches any.
constexpr struct {
  const char* flag;
  const char* name;
  const char* help;
} kParameterFlags[] = {
    {"--min-flow", "min_flow", "himag: the flow that makes a node dense"},
    {"--shave-rate", "shave_rate", "himag: the share of edges shaved a level"},
    {"--min-size", "min_size", "The fewest members of a cluster"},
    {"--stop-fraction", "stop_fraction",
     "himag: stop once this share of the nodes is clustered"},
    {"--lambda", "lambda", "lambdacc: the resolution"},
};

void AddPath(const std::string& path, google::protobuf::FieldMask& mask) {
  if (std::ranges::count(mask.paths(), path) == 0) mask.add_paths(path);
}

void SetDuration(absl::Duration duration, google::protobuf::Duration& field) {
  field.set_seconds(absl::IDivDuration(duration, absl::Seconds(1), &duration));
  field.set_nanos(absl::ToInt64Nanoseconds(duration));
}

}  // namespace

Settings::Settings(const Flags& flags) {
  AddMethodFlags(flags.Under("Method (`himag methods` has the defaults)"));
  AddSimilarityFlags(flags.Under("Similarity of posts"));
  AddQualityFlags(flags, graph_, clustering_);
  AddUpkeepFlags(flags.Under("Upkeep"));
}

void Settings::AddMethodFlags(const Flags& flags) {
  flags.Parsed("--method", "NAME", "How to cluster [himag]", ParseText,
               [this](const std::string& method) {
                 SetInClustering("method").set_method(method);
               });
  for (const auto& parameter : kParameterFlags) {
    flags.Parsed(parameter.flag, "X", parameter.help, ParseNumber,
                 [this, name = parameter.name](double value) {
                   SetParameter(name, value);
                 });
  }
  const auto set_any = [this](const std::string& text) -> absl::Status {
    const size_t sign = text.find('=');
    if (sign == 0 || sign == std::string::npos) {
      return InvalidArgument("{} is not NAME=VALUE", Quoted(text));
    }
    ASSIGN_OR_RETURN(std::string name, ParseText(text.substr(0, sign)));
    ASSIGN_OR_RETURN(const double value, ParseNumber(text.substr(sign + 1)));
    std::ranges::replace(name, '-', '_');
    SetParameter(name, value);
    return absl::OkStatus();
  };
  flags.Add("--param", "NAME=X", "Any parameter of the method", set_any)
      .Repeated();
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
}

void Settings::AddUpkeepFlags(const Flags& flags) {
  flags.Parsed(
      "--retention", "TIME",
      "Drop posts this much older than the newest, as in 90d [0: none]",
      ParseDuration, [this](absl::Duration time) {
        SetDuration(time, *SetInGraph("retention").mutable_retention());
      });
  flags.Parsed("--auto-refresh-delay", "TIME",
               "Refresh once uploads are quiet this long, as in 5m [0: never]",
               ParseDuration, [this](absl::Duration time) {
                 v1::Graph& graph = SetInGraph("auto_refresh_delay");
                 SetDuration(time, *graph.mutable_auto_refresh_delay());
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
  flags.Parsed("--snapshot-limit", "N", "How many snapshots to keep [52]",
               ParseCount, [this](int64_t count) {
                 SetInClustering("snapshot_limit")
                     .set_snapshot_limit(std::min<int64_t>(
                         count, std::numeric_limits<int32_t>::max()));
               });
}

v1::Graph& Settings::SetInGraph(const std::string& path) {
  AddPath(path, *graph_.mutable_update_mask());
  return *graph_.mutable_graph();
}

v1::Clustering& Settings::SetInClustering(const std::string& path) {
  AddPath(path, *clustering_.mutable_update_mask());
  return *clustering_.mutable_clustering();
}

void Settings::SetParameter(const std::string& name, double value) {
  (*SetInClustering("parameters." + name).mutable_parameters())[name] = value;
}

absl::Status Settings::Create(const Client& client, const Target& target,
                              v1::Graph::Kind kind) const {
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
  if (!status.ok()) {
    client
        .Call(&Graphs::DeleteGraph,
              Named<v1::DeleteGraphRequest>(target.GraphName()))
        .IgnoreError();
  }
  return status;
}

absl::Status Settings::Update(const Client& client,
                              const Target& target) const {
  if (!graph_.has_graph() && !clustering_.has_clustering()) {
    return InvalidArgument("give a setting to change");
  }
  // The clustering goes first because it can be put back. A shorter retention
  // cannot.
  v1::UpdateClusteringRequest undo;
  ASSIGN_OR_RETURN(
      *undo.mutable_clustering(),
      client.Call(&Clusterings::GetClustering,
                  Named<v1::GetClusteringRequest>(target.ClusteringName())));
  RETURN_IF_ERROR(UpdateClustering(client, target));
  if (!graph_.has_graph()) return absl::OkStatus();

  v1::UpdateGraphRequest request = graph_;
  request.mutable_graph()->set_name(target.GraphName());
  absl::Status status = client.Call(&Graphs::UpdateGraph, request).status();
  if (!status.ok() && clustering_.has_clustering()) {
    client.Call(&Clusterings::UpdateClustering, undo).IgnoreError();
  }
  return status;
}

absl::Status Settings::CreateClustering(const Client& client,
                                        const Target& target) const {
  auto request = Below<v1::CreateClusteringRequest>(target.GraphName());
  request.set_clustering_id(*target.clustering);
  *request.mutable_clustering() = clustering_.clustering();
  return client.Call(&Clusterings::CreateClustering, request).status();
}

absl::Status Settings::UpdateClustering(const Client& client,
                                        const Target& target) const {
  if (!clustering_.has_clustering()) return absl::OkStatus();
  v1::UpdateClusteringRequest request = clustering_;
  request.mutable_clustering()->set_name(target.ClusteringName());
  return client.Call(&Clusterings::UpdateClustering, request).status();
}

}  // namespace himag::command
