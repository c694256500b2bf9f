// The commands that follow clusters from one snapshot to the next.

#include "absl/strings/str_join.h"
#include "client/command/commands/commands.h"
#include "client/command/printing/changes.h"
#include "client/command/printing/results.h"

namespace himag::command {
namespace {

class ListChanges final : public TargetCommand {
 public:
  explicit ListChanges(const Flags& flags)
      : TargetCommand(flags, Target::kSnapshot), limit_(flags, 50) {
    std::vector<std::string> words;
    for (int kind = 1; kind <= v1::Change::Kind_MAX; ++kind) {
      words.push_back(WordOf(v1::Change::Kind_Name(kind)));
    }
    flags
        .OneOf("--kind", words, "Only changes of this kind; may be repeated",
               [this](size_t i) {
                 request_.add_kinds(static_cast<v1::Change::Kind>(i + 1));
               })
        .Repeated();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    request_.set_parent(target_.SnapshotName());
    ASSIGN_OR_RETURN(
        const auto listed,
        client.List(&Snapshots::ListChanges, request_, limit_.rows(session)));
    RETURN_IF_ERROR(
        PrintChanges(client, target_, listed, session.format(), stdout));
    limit_.NoteRest(listed.changes_size(), listed.total_size());
    return absl::OkStatus();
  }

 private:
  Limit limit_;
  v1::ListChangesRequest request_;
};

class History final : public TargetCommand {
 public:
  explicit History(const Flags& flags)
      : TargetCommand(flags, Target::kClustering) {
    flags.Count("ID", id_, "A cluster, present or past").Required();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    v1::GetClusterHistoryRequest request;
    request.set_clustering(target_.ClusteringName());
    request.set_cluster_id(id_);
    ASSIGN_OR_RETURN(const v1::ClusterHistory history,
                     client.Call(&Snapshots::GetClusterHistory, request));
    files::RowPrinter printer = session.Printer(
        {"snapshot", "last_posted_at", "size", "selected", "changes"});
    for (const auto& entry : history.entries()) {
      std::vector<std::string> events;
      for (const auto& change : entry.changes())
        events.push_back(Event(change));
      printer.Integer(entry.snapshot().number())
          .Time(TimeOf(entry.snapshot().last_post_time()))
          .Integer(entry.size())
          .Bool(entry.selected());
      if (session.for_people()) {
        PrintText(absl::StrJoin(events, "; "), printer);
      } else {
        printer.Texts(events);
      }
    }
    RETURN_IF_ERROR(printer.Finish());
    if (history.current_id() == 0) {
      Note(fmt::format("Cluster {} has ended.", id_));
    } else if (history.current_id() != id_) {
      Note(fmt::format("Cluster {} is now {}.", id_, history.current_id()));
    }
    return absl::OkStatus();
  }

 private:
  // A change as seen from this cluster.
  std::string Event(const v1::Change& change) const {
    const bool merged = change.kind() == v1::Change::KIND_MERGED;
    if (change.cluster_id() != id_) {
      return merged ? fmt::format("merged into {}", change.cluster_id())
                    : fmt::format("{} split off", change.cluster_id());
    }
    if (change.related_ids().empty()) return KindOf(change);
    return fmt::format("{} {} {}", KindOf(change), merged ? "with" : "from",
                       absl::StrJoin(change.related_ids(), ", "));
  }

  int64_t id_ = 0;
};

class ListSnapshots final : public TargetCommand {
 public:
  explicit ListSnapshots(const Flags& flags)
      : TargetCommand(flags, Target::kClustering), limit_(flags) {}

  absl::Status RunWith(const Session& session, const Client& client) override {
    ASSIGN_OR_RETURN(
        const auto listed,
        client.List(&Snapshots::ListSnapshots,
                    Below<v1::ListSnapshotsRequest>(target_.ClusteringName())));
    files::RowPrinter printer = session.Printer(
        {"snapshot", "created_at", "last_posted_at", "method", "nodes", "edges",
         "levels", "clusters", "selected_clusters", "selected_nodes"});
    const auto print = [&](const v1::Snapshot& snapshot) {
      printer.Integer(snapshot.number())
          .Time(TimeOf(snapshot.create_time()))
          .Time(TimeOf(snapshot.last_post_time()))
          .Text(snapshot.method())
          .Integer(snapshot.node_count())
          .Integer(snapshot.edge_count())
          .Integer(snapshot.level_count())
          .Integer(snapshot.cluster_count())
          .Integer(snapshot.selected_cluster_count())
          .Integer(snapshot.selected_node_count());
    };
    return limit_.PrintFirst(session, listed.snapshots(), printer, print);
  }

 private:
  Limit limit_;
};

}  // namespace

void AddWeekCommands(CommandLine& line) {
  line.Add<ListChanges>("changes",
                        "List how the last refresh changed clusters");
  line.Add<History>("history", "Follow one cluster through the snapshots");
  line.Add<ListSnapshots>("snapshots", "List the kept results, newest first");
}

}  // namespace himag::command
