// The commands that add, remove and restore the posts and edges of a graph.

#include <array>

#include "client/command/commands/commands.h"
#include "client/command/flags/by_week.h"
#include "client/command/flags/dry_run.h"
#include "client/command/flags/input.h"
#include "client/command/flags/settings.h"
#include "client/command/printing/results.h"

namespace himag::command {
namespace {

constexpr const char* kRequestIdHelp =
    "A name for this batch, so that running it again changes nothing";

std::array<std::pair<std::string, int64_t>, 5> CountsOf(
    const v1::Batch& batch) {
  return {{{"added", batch.added_count()},
           {"replaced", batch.replaced_count()},
           {"removed", batch.removed_count()},
           {"unchanged", batch.unchanged_count()},
           {"expired", batch.expired_count()}}};
}

// People read `unchanged_means` for the records that changed nothing.
void SayBatch(std::string_view heading, const v1::Batch& batch,
              const DryRun& dry_run, const std::string& unchanged_means) {
  std::string text;
  for (const auto& [what, count] : CountsOf(batch)) {
    if (count == 0) continue;
    text += (text.empty() ? "" : ", ") + Grouped(count) + " " +
            (what == "unchanged" ? unchanged_means : what);
  }
  Say("{}: {}{}{}.", heading, text.empty() ? "nothing to do" : text,
      batch.replayed() ? " by an earlier request with this id" : "",
      dry_run.Remark());
}

std::vector<std::string> BatchColumns(const DryRun& dry_run) {
  std::vector<std::string> columns = {"graph", "version", "replayed"};
  for (const auto& [what, count] : CountsOf({})) columns.push_back(what);
  if (dry_run.on()) columns.insert(columns.end(), {"blanked", "future"});
  return columns;
}

files::RowPrinter& PrintBatchCells(const Target& target, const v1::Batch& batch,
                                   const DryRun& dry_run,
                                   files::RowPrinter& printer) {
  printer.Text(target.graph)
      .Integer(batch.graph_version())
      .Bool(batch.replayed());
  for (const auto& [what, count] : CountsOf(batch)) printer.Integer(count);
  if (dry_run.on()) {
    printer.Integer(batch.blanked_count()).Integer(batch.future_count());
  }
  return printer;
}

absl::Status PrintBatch(const Session& session, const Target& target,
                        const v1::Batch& batch, const DryRun& dry_run,
                        const std::string& unchanged_means) {
  if (session.for_people()) {
    SayBatch(target.graph, batch, dry_run, unchanged_means);
    return absl::OkStatus();
  }
  files::RowPrinter printer = session.Printer(BatchColumns(dry_run));
  return PrintBatchCells(target, batch, dry_run, printer).Finish();
}

class Add final : public Command {
 public:
  explicit Add(const Flags& flags)
      : target_(flags, Target::kGraph), input_(flags), dry_run_(flags) {
    flags.Switch("--by-week", by_week_,
                 "Store posts week by week, from Monday in UTC, and refresh "
                 "every clustering after each");
    flags.Text("--request-id", "TEXT", request_id_, kRequestIdHelp);
  }

  absl::Status Check(const Session& /*unused*/) const override {
    return input_.Check();
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client,
                     dry_run_.Connect(session, /*makes_store=*/true));
    if (by_week_) return Replay(session, client);
    ASSIGN_OR_RETURN(
        const v1::Batch batch,
        input_.Upload(client, target_, request_id_, dry_run_.on()));
    return PrintBatch(session, target_, batch, dry_run_,
                      "unchanged or repeated");
  }

 private:
  absl::Status Replay(const Session& session, const Client& client) const {
    std::vector<std::string> columns = BatchColumns(dry_run_);
    columns.emplace_back("week");
    std::optional<files::RowPrinter> printer;
    const auto print = [&](const std::string& monday, const v1::Batch& batch) {
      if (session.for_people()) {
        SayBatch(target_.graph + (monday.empty() ? "" : ", week of " + monday),
                 batch, dry_run_, "unchanged");
        return;
      }
      if (!printer) printer.emplace(session.Printer(columns));
      PrintText(monday, PrintBatchCells(target_, batch, dry_run_, *printer));
    };
    absl::Status status =
        AddByWeek(client, target_, input_, request_id_, dry_run_.on(), print);
    // The weeks before a failure are stored, so their rows are printed.
    ClearProgress();
    if (printer) status.Update(printer->Finish());
    return status;
  }

  Target target_;
  Input input_;
  DryRun dry_run_;
  bool by_week_ = false;
  std::string request_id_;
};

absl::StatusOr<v1::PurgeGraphResponse> PurgeGraph(const Client& client,
                                                  const Target& target,
                                                  const DryRun& dry_run) {
  ShowProgress("Purging");
  auto request = Named<v1::PurgeGraphRequest>(target.GraphName());
  request.set_validate_only(dry_run.on());
  ASSIGN_OR_RETURN(v1::PurgeGraphResponse purged,
                   client.Call(&Graphs::PurgeGraph, request));
  for (const std::string& tag : purged.tags_left_in_settings()) {
    Warn(
        fmt::format("no post has the tag {} any more, but --ignore-tags or "
                    "--tag-weights still names it",
                    Quoted(tag)));
  }
  return purged;
}

class Remove final : public Command {
 public:
  explicit Remove(const Flags& flags)
      : target_(flags, Target::kGraph), dry_run_(flags) {
    flags.Texts("ID", "", ids_, "Posts or nodes; put -- before ids like -x");
    flags.Texts("--author", "NAME", authors_,
                "Remove all posts of this author; may be repeated");
    flags.Switch("--edges", edges_,
                 "Remove the edge between each pair of ids, not the nodes");
    flags.Switch("--purge", purge_, "Then run `himag purge`");
    flags.Text("--request-id", "TEXT", request_id_, kRequestIdHelp);
  }

  absl::Status Check(const Session& /*unused*/) const override {
    if (ids_.empty() && authors_.empty()) {
      return InvalidArgument("give ids to remove, or --author");
    }
    if (edges_ && (ids_.size() % 2 != 0 || !authors_.empty())) {
      return InvalidArgument("--edges takes ids in pairs, and no --author");
    }
    return absl::OkStatus();
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, dry_run_.Connect(session));
    ASSIGN_OR_RETURN(const v1::Batch batch,
                     edges_ ? RemoveEdges(client) : RemoveNodes(client));
    RETURN_IF_ERROR(
        PrintBatch(session, target_, batch, dry_run_, "not found or repeated"));
    if (!purge_) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto purged, PurgeGraph(client, target_, dry_run_));
    // A dry run has removed nothing, and removed edges are not counted.
    const int64_t own = dry_run_.on() || edges_ ? 0 : batch.removed_count();
    if (purged.erased_count() > own) {
      Warn(
          fmt::format("the purge {} {} that earlier changes had removed or "
                      "replaced, which no rollback can then bring back",
                      dry_run_.on() ? "would also erase" : "has also erased",
                      Counted(purged.erased_count() - own, "post")));
    }
    return absl::OkStatus();
  }

 private:
  template <typename Request>
  Request NewRequest() const {
    Request request;
    request.set_graph(target_.GraphName());
    request.set_request_id(request_id_);
    request.set_validate_only(dry_run_.on());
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
  DryRun dry_run_;
  std::vector<std::string> ids_;
  std::vector<std::string> authors_;
  bool edges_ = false;
  bool purge_ = false;
  std::string request_id_;
};

class Purge final : public Command {
 public:
  explicit Purge(const Flags& flags)
      : target_(flags, Target::kGraph), dry_run_(flags) {}

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, dry_run_.Connect(session));
    ASSIGN_OR_RETURN(const auto purged, PurgeGraph(client, target_, dry_run_));
    if (dry_run_.on()) Note("Dry run: nothing has changed.");
    return session.Printer({"graph", "erased"})
        .Text(target_.graph)
        .Integer(purged.erased_count())
        .Finish();
  }

 private:
  Target target_;
  DryRun dry_run_;
};

class Rollback final : public TargetCommand {
 public:
  explicit Rollback(const Flags& flags)
      : TargetCommand(flags, Target::kClustering), dry_run_(flags) {
    flags.Count("--version", version_, "The graph's version to return to");
    flags.Count("--snapshot", target_.snapshot,
                "Or the snapshot, of that clustering or of the default");
    flags.Text("--request-id", "TEXT", request_id_, kRequestIdHelp);
  }

  absl::Status Check(const Session& /*unused*/) const override {
    if (version_.has_value() == target_.snapshot.has_value()) {
      return InvalidArgument(
          "give either --version or --snapshot; `himag graphs` shows the "
          "version, and `himag snapshots` lists the snapshots");
    }
    if (version_ && target_.clustering) {
      return InvalidArgument("--clustering goes with --snapshot");
    }
    return absl::OkStatus();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    v1::RollbackGraphRequest request;
    request.set_graph(target_.GraphName());
    request.set_request_id(request_id_);
    request.set_validate_only(dry_run_.on());
    if (version_) {
      request.set_version(*version_);
    } else {
      request.set_snapshot(target_.SnapshotName());
    }
    ASSIGN_OR_RETURN(const v1::RollbackGraphResponse reply,
                     client.Call(&Graphs::RollbackGraph, request));
    for (const std::string& warning : reply.warnings()) Warn(warning);
    if (!session.for_people()) return PrintRow(session, reply);
    const std::string retention = FormatDays(DurationOf(reply.retention()));
    Say("{}: version {} is as version {} was{}{}.", target_.graph,
        reply.graph_version(), reply.restored_version(),
        reply.replayed() ? ", by an earlier request with this id" : "",
        dry_run_.Remark());
    SayCounts("Posts or nodes", reply.nodes());
    SayCounts("Edges", reply.edges());
    Say("Retention: {}.", retention.empty() ? "none" : retention);
    return absl::OkStatus();
  }

 private:
  using Counts = v1::RollbackGraphResponse::Counts;

  static void SayCounts(std::string_view what, const Counts& counts) {
    if (counts.ByteSizeLong() == 0) return;
    Say("{}: {} brought back, {} changed back, {} removed.", what,
        Grouped(counts.added_count()), Grouped(counts.replaced_count()),
        Grouped(counts.removed_count()));
  }

  absl::Status PrintRow(const Session& session,
                        const v1::RollbackGraphResponse& reply) const {
    files::RowPrinter printer = session.Printer(
        {"graph", "version", "restored_version", "replayed", "added",
         "replaced", "removed", "purged", "edges_added", "edges_replaced",
         "edges_removed", "edges_purged", "retention"});
    printer.Text(target_.graph)
        .Integer(reply.graph_version())
        .Integer(reply.restored_version())
        .Bool(reply.replayed());
    for (const Counts* counts : {&reply.nodes(), &reply.edges()}) {
      printer.Integer(counts->added_count())
          .Integer(counts->replaced_count())
          .Integer(counts->removed_count())
          .Integer(counts->purged_count());
    }
    return PrintText(FormatDays(DurationOf(reply.retention())), printer)
        .Finish();
  }

  DryRun dry_run_;
  std::optional<int64_t> version_;
  std::string request_id_;
};

}  // namespace

void AddDataCommands(CommandLine& line) {
  line.Add<Add>("add",
                "Store posts, vectors or edges, creating the graph if need be");
  line.Add<Remove>("remove", "Remove posts, nodes or edges");
  line.Add<Rollback>("rollback", "Undo: return to an earlier version");
  line.Add<Purge>("purge", "Erase what was removed from snapshots and disk");
}

}  // namespace himag::command
