// The commands that keep graphs, their clusterings and their settings.

#include <fmt/format.h>

#include "client/command/commands/commands.h"
#include "client/command/flags/dry_run.h"
#include "client/command/flags/labels.h"
#include "client/command/flags/settings.h"
#include "client/command/flags/tag_weights.h"
#include "client/command/printing/results.h"

namespace himag::command {
namespace {

// What a command without results tells a program: the thing that it changed.
absl::Status PrintDone(const Session& session, const std::string& resource) {
  if (session.for_people()) return absl::OkStatus();
  return session.Printer({"resource"}).Text(resource).Finish();
}

// The graph, unless a clustering was named.
std::string ResourceOf(const Target& target) {
  return target.clustering ? target.ClusteringName() : target.GraphName();
}

class Create final : public Command {
 public:
  explicit Create(const Flags& flags)
      : target_(flags, Target::kClustering), settings_(flags) {
    flags.Choice("--kind", kind_,
                 {{"posts", v1::Graph::KIND_POSTS},
                  {"edges", v1::Graph::KIND_EDGES},
                  {"tagged-edges", v1::Graph::KIND_TAGGED_EDGES}},
                 "What it holds [posts or edges, by the first upload]");
  }

  absl::Status Check(const Session& /*unused*/) const override {
    return settings_.Check(target_);
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.ConnectOrMakeStore());
    RETURN_IF_ERROR(settings_.Create(client, target_, kind_));
    settings_.WarnIfUnused(kind_);
    return PrintDone(session, ResourceOf(target_));
  }

 private:
  Target target_;
  Settings settings_;
  v1::Graph::Kind kind_ = v1::Graph::KIND_UNSPECIFIED;
};

class Update final : public Command {
 public:
  explicit Update(const Flags& flags)
      : target_(flags, Target::kClustering),
        settings_(flags),
        dry_run_(flags) {}

  absl::Status Check(const Session& /*unused*/) const override {
    if (settings_.empty()) return InvalidArgument("give a setting to change");
    return settings_.Check(target_);
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, dry_run_.Connect(session));
    ASSIGN_OR_RETURN(const v1::Graph graph,
                     settings_.Update(client, target_, dry_run_.on()));
    settings_.WarnIfUnused(graph.kind());
    const int64_t expired = graph.expiry().expired_count();
    if (expired > 0 && !dry_run_.on()) {
      Warn(fmt::format("--retention has removed {}", Counted(expired, "post")));
    }
    for (const std::string& warning : graph.expiry().warnings()) Warn(warning);
    if (!dry_run_.on()) return PrintDone(session, ResourceOf(target_));
    const std::vector<std::string> paths = settings_.Paths();
    if (session.for_people()) {
      Say("{}: {} set, {} expired{}.", target_.graph, fmt::join(paths, ", "),
          Counted(expired, "post"), dry_run_.Remark());
      return absl::OkStatus();
    }
    return session.Printer({"resource", "settings", "version", "expired"})
        .Text(ResourceOf(target_))
        .Texts(paths)
        .Integer(graph.version())
        .Integer(expired)
        .Finish();
  }

 private:
  Target target_;
  Settings settings_;
  DryRun dry_run_;
};

class Delete final : public Command {
 public:
  explicit Delete(const Flags& flags) : target_(flags, Target::kGraph) {
    flags.Parsed("--clustering", "NAME", "Only this clustering", ParseText,
                 [this](const std::string& id) { target_.clustering = id; });
    flags.Count("--snapshot", target_.snapshot,
                "Only this snapshot, of that clustering or of the default");
    flags.Text("--labels", "NAME", labels_, "Only this label set");
  }

  absl::Status Check(const Session& /*unused*/) const override {
    if (!labels_.empty() && (target_.clustering || target_.snapshot)) {
      return InvalidArgument("--labels takes no --clustering or --snapshot");
    }
    return absl::OkStatus();
  }

  absl::Status Run(Session& session) override {
    if (!labels_.empty()) {
      return Erase(session, &Scores::DeleteLabelSet,
                   LabelSetName(target_, labels_));
    }
    if (target_.snapshot) {
      return Erase(session, &Snapshots::DeleteSnapshot, target_.SnapshotName());
    }
    if (target_.clustering) {
      return Erase(session, &Clusterings::DeleteClustering,
                   target_.ClusteringName());
    }
    return Erase(session, &Graphs::DeleteGraph, target_.GraphName());
  }

 private:
  template <typename Stub, typename Request, typename Response>
  static absl::Status Erase(Session& session,
                            client::UnaryRpc<Stub, Request, Response> rpc,
                            const std::string& name) {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    RETURN_IF_ERROR(client.Call(rpc, Named<Request>(name)).status());
    return PrintDone(session, name);
  }

  Target target_;
  std::string labels_;
};

class ListGraphs final : public Command {
 public:
  explicit ListGraphs(const Flags& /*unused*/) {}

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    ASSIGN_OR_RETURN(const auto listed,
                     client.List(&Graphs::ListGraphs, v1::ListGraphsRequest()));
    std::vector<std::string> columns(
        {"name", "kind", "nodes", "edges", "version", "updated_at", "threshold",
         "regularizer", "retention", "auto_refresh_delay", "tag_weights",
         "keep_edges", "ignored_tags"});
    const bool vectors = std::ranges::any_of(listed.graphs(), HasMetric);
    if (vectors) columns.insert(columns.end(), {"dimension", "metric"});
    files::RowPrinter printer = session.Printer(columns);
    for (const v1::Graph& graph : listed.graphs()) {
      printer.Text(client::IdOf(graph.name()));
      PrintText(graph.kind() == v1::Graph::KIND_UNSPECIFIED
                    ? ""
                    : WordOf(v1::Graph::Kind_Name(graph.kind())),
                printer);
      const v1::Similarity& similarity = graph.similarity();
      printer.Integer(graph.node_count())
          .Integer(graph.edge_count())
          .Integer(graph.version())
          .Time(TimeOf(graph.update_time()))
          .Number(NumberIf(similarity.has_threshold(), similarity.threshold()))
          .Number(
              NumberIf(similarity.has_regularizer(), similarity.regularizer()));
      PrintText(FormatDays(DurationOf(graph.retention())), printer);
      PrintText(FormatDays(DurationOf(graph.auto_refresh_delay())), printer);
      printer.Text(WordOf(
          v1::TagWeights::Source_Name(similarity.tag_weights().source())));
      printer.Text(graph.keep_edges() == v1::Graph::KEEP_EDGES_ESSENTIAL
                       ? "essential"
                       : "all");
      printer.Texts(Views(similarity.ignored_tags()));
      if (!vectors) continue;
      PrintId(graph.dimension(), printer);
      PrintText(HasMetric(graph)
                    ? WordOf(v1::Graph::Metric_Name(graph.metric()))
                    : "",
                printer);
    }
    return printer.Finish();
  }

 private:
  static bool HasMetric(const v1::Graph& graph) {
    return graph.metric() != v1::Graph::METRIC_UNSPECIFIED;
  }
};

class ListClusterings final : public TargetCommand {
 public:
  explicit ListClusterings(const Flags& flags)
      : TargetCommand(flags, Target::kGraph) {}

  absl::Status RunWith(const Session& session, const Client& client) override {
    ASSIGN_OR_RETURN(
        const auto listed,
        client.List(&Clusterings::ListClusterings,
                    Below<v1::ListClusteringsRequest>(target_.GraphName())));
    std::vector<std::string> columns = {
        "name",   "method",   "snapshot",     "stale",    "snapshot_limit",
        "select", "max_size", "min_cohesion", "coverage", "parameters"};
    const bool shows_links =
        session.for_people() &&
        std::ranges::any_of(listed.clusterings(), AreOwnLinks,
                            &v1::Clustering::effective_links);
    if (shows_links) columns.insert(columns.begin() + 2, "links");
    // Programs may count on the places of the other columns.
    if (!session.for_people()) columns.emplace_back("links");
    const bool assigns = std::ranges::any_of(listed.clusterings(),
                                             &v1::Selection::assign_background,
                                             &v1::Clustering::selection);
    if (assigns) columns.emplace_back("assign_background");
    files::RowPrinter printer = session.Printer(columns);
    for (const v1::Clustering& clustering : listed.clusterings()) {
      printer.Text(client::IdOf(clustering.name())).Text(clustering.method());
      if (shows_links) printer.Text(clustering.effective_links());
      PrintId(NumberOf(clustering.latest_snapshot()), printer)
          .Bool(clustering.stale())
          .Integer(clustering.snapshot_limit());
      const v1::Selection& selection = clustering.selection();
      printer.Text(WordOf(v1::Selection::Rule_Name(selection.rule())));
      PrintId(selection.max_size(), printer)
          .Number(selection.min_cohesion())
          .Number(selection.coverage());
      std::vector<std::string> parameters;
      for (const auto& [name, value] : clustering.parameters()) {
        parameters.push_back(fmt::format("{}={}", name, value));
      }
      std::ranges::sort(parameters);
      printer.Texts(parameters);
      if (!session.for_people())
        PrintText(clustering.effective_links(), printer);
      if (assigns) printer.Bool(selection.assign_background());
    }
    return printer.Finish();
  }
};

class TagWeights final : public TargetCommand {
 public:
  explicit TagWeights(const Flags& flags)
      : TargetCommand(flags, Target::kGraph), limit_(flags) {
    flags.Switch("--reset", reset_, "Have the next refresh compute new ones");
  }

  absl::Status Check(const Session& /*unused*/) const override {
    if (reset_ && limit_.given()) {
      return InvalidArgument("--reset prints no weights, so takes no --limit");
    }
    return absl::OkStatus();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    if (reset_) {
      v1::ResetTagWeightsRequest request;
      request.set_graph(target_.GraphName());
      RETURN_IF_ERROR(client.Call(&Graphs::ResetTagWeights, request).status());
      return PrintDone(session, target_.GraphName());
    }
    ASSIGN_OR_RETURN(const v1::Graph graph, FetchGraph(client, target_));
    v1::ReadTagWeightsRequest request;
    request.set_graph(graph.name());
    files::RowPrinter printer = session.Printer({"tag", "weight"});
    printer.Text(kOtherTags)
        .Number(graph.similarity().tag_weights().default_weight());
    int64_t shown = 1;
    const auto print = [&](const v1::ReadTagWeightsResponse& part) {
      for (int i = 0; i < part.tags_size() && limit_.Admits(session, shown);
           ++i, ++shown) {
        printer.Text(part.tags(i)).Number(part.weights(i));
      }
      return absl::OkStatus();
    };
    RETURN_IF_ERROR(client.Read(&Graphs::ReadTagWeights, request, print));
    return limit_.Finish(printer, shown,
                         graph.similarity().tag_weights().tag_count() + 1);
  }

 private:
  Limit limit_;
  bool reset_ = false;
};

}  // namespace

void AddGraphCommands(CommandLine& line) {
  line.Add<Create>("create", "Create a graph, or another clustering of one");
  line.Add<Update>("update", "Change settings");
  line.Add<Delete>("delete", "Delete a graph, or one part of it");
  line.Add<ListGraphs>("graphs", "List the graphs");
  line.Add<ListClusterings>("clusterings", "List a graph's clusterings");
  line.Add<TagWeights>("tag-weights", "Print the weights of a graph's tags");
}

}  // namespace himag::command
