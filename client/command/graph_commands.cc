// The commands that keep graphs, their settings and their data.

#include "client/command/commands.h"
#include "client/command/input.h"
#include "client/command/results.h"
#include "client/command/settings.h"

namespace himag::command {
namespace {

constexpr const char* kRequestIdHelp =
    "A name for this batch, so that running it again changes nothing";

// People read `unchanged_means` for the records that changed nothing.
absl::Status PrintBatch(const Session& session, const Target& target,
                        const v1::Batch& batch,
                        const std::string& unchanged_means) {
  const std::pair<std::string, int64_t> counts[] = {
      {"added", batch.added_count()},
      {"replaced", batch.replaced_count()},
      {"removed", batch.removed_count()},
      {"unchanged", batch.unchanged_count()},
      {"expired", batch.expired_count()}};
  if (session.for_people()) {
    std::string text;
    for (const auto& [what, count] : counts) {
      if (count == 0) continue;
      text += (text.empty() ? "" : ", ") + Grouped(count) + " " +
              (what == "unchanged" ? unchanged_means : what);
    }
    Say("{}: {}{}.", target.graph, text.empty() ? "nothing to do" : text,
        batch.replayed() ? " by an earlier request with this id" : "");
    return absl::OkStatus();
  }
  std::vector<std::string> columns = {"graph", "version", "replayed"};
  for (const auto& [what, count] : counts) columns.push_back(what);
  files::RowPrinter printer = session.Printer(columns);
  printer.Text(target.graph)
      .Integer(batch.graph_version())
      .Bool(batch.replayed());
  for (const auto& [what, count] : counts) printer.Integer(count);
  return printer.Finish();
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

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    return settings_.Create(client, target_, kind_);
  }

 private:
  Target target_;
  Settings settings_;
  v1::Graph::Kind kind_ = v1::Graph::KIND_UNSPECIFIED;
};

class Update final : public Command {
 public:
  explicit Update(const Flags& flags)
      : target_(flags, Target::kClustering), settings_(flags) {}

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    return settings_.Update(client, target_);
  }

 private:
  Target target_;
  Settings settings_;
};

class Add final : public Command {
 public:
  explicit Add(const Flags& flags)
      : target_(flags, Target::kGraph), input_(flags) {
    flags.Text("--request-id", "TEXT", request_id_, kRequestIdHelp);
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    ASSIGN_OR_RETURN(const v1::Batch batch,
                     input_.Upload(client, target_, request_id_));
    return PrintBatch(session, target_, batch, "unchanged or repeated");
  }

 private:
  Target target_;
  Input input_;
  std::string request_id_;
};

absl::StatusOr<v1::PurgeGraphResponse> PurgeGraph(const Client& client,
                                                  const Target& target) {
  ShowProgress("Purging");
  return client.Call(&Graphs::PurgeGraph,
                     Named<v1::PurgeGraphRequest>(target.GraphName()));
}

class Remove final : public Command {
 public:
  explicit Remove(const Flags& flags) : target_(flags, Target::kGraph) {
    flags.Texts("ID", "", ids_, "Posts or nodes; put -- before ids like -x");
    flags.Texts("--author", "NAME", authors_,
                "Remove all posts of this author");
    flags.Switch("--edges", edges_,
                 "Remove the edge between each pair of ids, not the nodes");
    flags.Switch("--purge", purge_, "Then run `himag purge`");
    flags.Text("--request-id", "TEXT", request_id_, kRequestIdHelp);
  }

  absl::Status Run(Session& session) override {
    if (ids_.empty() && authors_.empty()) {
      return InvalidArgument("give ids to remove, or --author");
    }
    if (edges_ && (ids_.size() % 2 != 0 || !authors_.empty())) {
      return InvalidArgument("--edges takes ids in pairs, and no --author");
    }
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    ASSIGN_OR_RETURN(const v1::Batch batch,
                     edges_ ? RemoveEdges(client) : RemoveNodes(client));
    RETURN_IF_ERROR(PrintBatch(session, target_, batch, "not found"));
    return purge_ ? PurgeGraph(client, target_).status() : absl::OkStatus();
  }

 private:
  template <typename Request>
  Request NewRequest() const {
    Request request;
    request.set_graph(target_.GraphName());
    request.set_request_id(request_id_);
    return request;
  }

  absl::StatusOr<v1::Batch> RemoveNodes(const Client& client) const {
    auto request = NewRequest<v1::RemoveNodesRequest>();
    request.mutable_ids()->Add(ids_.begin(), ids_.end());
    request.mutable_authors()->Add(authors_.begin(), authors_.end());
    return client.Call(&Graphs::RemoveNodes, request);
  }

  absl::StatusOr<v1::Batch> RemoveEdges(const Client& client) const {
    auto request = NewRequest<v1::RemoveEdgesRequest>();
    v1::EdgeBlock& block = *request.mutable_edges();
    block.mutable_nodes()->Add(ids_.begin(), ids_.end());
    for (size_t i = 0; i < ids_.size(); i += 2) {
      block.add_sources(i);
      block.add_targets(i + 1);
    }
    return client.Call(&Graphs::RemoveEdges, request);
  }

  Target target_;
  std::vector<std::string> ids_;
  std::vector<std::string> authors_;
  bool edges_ = false;
  bool purge_ = false;
  std::string request_id_;
};

class Purge final : public Command {
 public:
  explicit Purge(const Flags& flags) : target_(flags, Target::kGraph) {}

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    ASSIGN_OR_RETURN(const auto purged, PurgeGraph(client, target_));
    return session.Printer({"graph", "erased"})
        .Text(target_.graph)
        .Integer(purged.erased_count())
        .Finish();
  }

 private:
  Target target_;
};

class Delete final : public Command {
 public:
  explicit Delete(const Flags& flags) : target_(flags, Target::kGraph) {
    flags.Parsed("--clustering", "NAME", "Only this clustering", ParseText,
                 [this](const std::string& id) { target_.clustering = id; });
    flags.Count("--snapshot", target_.snapshot, "Only this snapshot");
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    if (target_.snapshot) {
      return Send(client, &Snapshots::DeleteSnapshot, target_.SnapshotName());
    }
    if (target_.clustering) {
      return Send(client, &Clusterings::DeleteClustering,
                  target_.ClusteringName());
    }
    return Send(client, &Graphs::DeleteGraph, target_.GraphName());
  }

 private:
  template <typename Stub, typename Request, typename Response>
  static absl::Status Send(const Client& client,
                           client::UnaryRpc<Stub, Request, Response> rpc,
                           const std::string& name) {
    return client.Call(rpc, Named<Request>(name)).status();
  }

  Target target_;
};

class ListGraphs final : public Command {
 public:
  explicit ListGraphs(const Flags& /*unused*/) {}

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    ASSIGN_OR_RETURN(const auto listed,
                     client.List(&Graphs::ListGraphs, v1::ListGraphsRequest()));
    files::RowPrinter printer = session.Printer(
        {"name", "kind", "nodes", "edges", "version", "updated_at", "threshold",
         "regularizer", "retention", "auto_refresh_delay", "tag_weights",
         "keep_edges", "ignored_tags"});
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
      PrintText(Spelling(DurationOf(graph.retention())), printer);
      PrintText(Spelling(DurationOf(graph.auto_refresh_delay())), printer);
      const v1::TagWeights::Source source = similarity.tag_weights().source();
      printer.Text(source == v1::TagWeights::SOURCE_UNSPECIFIED
                       ? "none"
                       : WordOf(v1::TagWeights::Source_Name(source)));
      printer.Text(graph.keep_edges() == v1::Graph::KEEP_EDGES_ESSENTIAL
                       ? "essential"
                       : "all");
      printer.Texts(Views(similarity.ignored_tags()));
    }
    return printer.Finish();
  }

 private:
  // As the flag takes it. Empty for zero.
  static std::string Spelling(absl::Duration time) {
    constexpr absl::Duration kDay = absl::Hours(24);
    if (time == absl::ZeroDuration()) return "";
    if (time % kDay != absl::ZeroDuration()) return absl::FormatDuration(time);
    return fmt::format("{}d", time / kDay);
  }
};

class ListClusterings final : public Command {
 public:
  explicit ListClusterings(const Flags& flags)
      : target_(flags, Target::kGraph) {}

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    ASSIGN_OR_RETURN(
        const auto listed,
        client.List(&Clusterings::ListClusterings,
                    Below<v1::ListClusteringsRequest>(target_.GraphName())));
    files::RowPrinter printer = session.Printer(
        {"name", "method", "snapshot", "stale", "snapshot_limit", "select",
         "max_size", "min_cohesion", "coverage", "parameters"});
    for (const v1::Clustering& clustering : listed.clusterings()) {
      printer.Text(client::IdOf(clustering.name())).Text(clustering.method());
      PrintId(NumberOf(clustering.latest_snapshot()), printer)
          .Bool(clustering.stale())
          .Integer(clustering.snapshot_limit());
      const v1::Selection& selection = clustering.selection();
      printer.Text(selection.rule() == v1::Selection::RULE_UNSPECIFIED
                       ? "stability"
                       : WordOf(v1::Selection::Rule_Name(selection.rule())));
      PrintId(selection.max_size(), printer)
          .Number(selection.min_cohesion())
          .Number(selection.coverage());
      std::vector<std::string> parameters;
      for (const auto& [name, value] : clustering.parameters()) {
        parameters.push_back(fmt::format("{}={}", name, value));
      }
      std::ranges::sort(parameters);
      printer.Texts(parameters);
    }
    return printer.Finish();
  }

 private:
  Target target_;
};

class ListPosts final : public Command {
 public:
  explicit ListPosts(const Flags& flags) : target_(flags, Target::kGraph) {
    flags.Texts("ID", "", ids_, "Only these posts");
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    v1::ReadPostsRequest request;
    request.set_graph(target_.GraphName());
    request.mutable_ids()->Add(ids_.begin(), ids_.end());
    files::RowPrinter printer = session.Printer(PostColumns());
    RETURN_IF_ERROR(client.Read(&Graphs::ReadPosts, request,
                                [&](const v1::ReadPostsResponse& part) {
                                  for (const v1::Post& post : part.posts()) {
                                    PrintPost(post.id(), post, printer);
                                  }
                                  return absl::OkStatus();
                                }));
    return printer.Finish();
  }

 private:
  Target target_;
  std::vector<std::string> ids_;
};

}  // namespace

void AddGraphCommands(CommandLine& line) {
  line.Add<Create>("create", "Create a graph, or another clustering of one");
  line.Add<Update>("update", "Change settings, from the next refresh on");
  line.Add<Add>("add", "Store posts or edges, creating the graph if need be");
  line.Add<Remove>("remove", "Remove posts, nodes or edges");
  line.Add<Purge>("purge", "Erase what was removed from snapshots and disk");
  line.Add<Delete>("delete", "Delete a graph, a clustering or a snapshot");
  line.Add<ListGraphs>("graphs", "List the graphs");
  line.Add<ListClusterings>("clusterings", "List a graph's clusterings");
  line.Add<ListPosts>("posts", "Print the stored posts");
}

}  // namespace himag::command
