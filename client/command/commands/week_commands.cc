// The commands that follow clusters from one snapshot to the next.

#include "absl/strings/str_join.h"
#include "client/command/commands/commands.h"
#include "client/command/printing/changes.h"
#include "client/command/printing/results.h"

namespace himag::command {
namespace {

using Kind = v1::Change::Kind;

class ListChanges final : public TargetCommand {
 public:
  explicit ListChanges(const Flags& flags)
      : TargetCommand(flags, Target::kSnapshot), limit_(flags, 50) {
    std::vector<std::string> words;
    for (int kind = 1; kind <= v1::Change::Kind_MAX; ++kind) {
      words.push_back(WordOf(v1::Change::Kind_Name(kind)));
    }
    flags
        .OneOf(
            "--kind", words, "Only changes of this kind; may be repeated",
            [this](size_t i) { request_.add_kinds(static_cast<Kind>(i + 1)); })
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

class Report final : public TargetCommand {
 public:
  explicit Report(const Flags& flags)
      : TargetCommand(flags, Target::kSnapshot) {
    flags.Count("--limit", limit_,
                "The most rows in a section, or 0 for all [5]");
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    ASSIGN_OR_RETURN(const v1::Snapshot snapshot,
                     FetchSnapshot(client, target_.SnapshotName()));
    target_.snapshot = snapshot.number();
    topics_ = HasTopics(snapshot);
    ASSIGN_OR_RETURN(
        const auto listed,
        client.List(&Snapshots::ListChanges,
                    Below<v1::ListChangesRequest>(snapshot.name())));
    const Repeated<v1::Change> highlights =
        Highlights(listed.changes(), limit_);
    ASSIGN_OR_RETURN(clusters_, ClustersOf(client, target_, highlights));
    if (!session.for_people()) return PrintRows(session, highlights);

    ASSIGN_OR_RETURN(const v1::Graph graph, FetchGraph(client, target_));
    Say("{}, snapshot {}{}", target_.graph, snapshot.number(),
        snapshot.has_last_post_time()
            ? ": posts up to " + DayOf(snapshot.last_post_time())
            : "");
    Say("{}.", Summary(graph, snapshot));
    Say("Changes: {}.", Tally(listed.changes()));
    for (const ChangeSection& section : kChangeSections) {
      RETURN_IF_ERROR(PrintSection(session, section, highlights));
    }
    return PrintAuthors(session, client, snapshot);
  }

 private:
  absl::Status PrintSection(const Session& session,
                            const ChangeSection& section,
                            const Repeated<v1::Change>& highlights) {
    if (std::ranges::count(highlights, section.kind, &v1::Change::kind) == 0) {
      return absl::OkStatus();
    }
    SayLine();
    SayLine(section.title);
    std::vector<std::string> columns = {"id", "size", "was", "by",
                                        topics_ ? "name" : "tags"};
    if (section.related != nullptr) {
      columns.insert(columns.begin() + 3, section.related);
    }
    files::RowPrinter printer = session.Printer(columns);
    for (const v1::Change& change : highlights) {
      if (change.kind() != section.kind) continue;
      printer.Integer(change.cluster_id())
          .Integer(change.size())
          .Integer(change.previous_size());
      if (section.related != nullptr)
        printer.Integers(Span(change.related_ids()));
      const v1::Cluster& cluster = clusters_[change.cluster_id()];
      printer.Text(WhoIsBehind(cluster)).Text(LabelOf(cluster));
    }
    return printer.Finish();
  }

  absl::Status PrintAuthors(const Session& session, const Client& client,
                            const v1::Snapshot& snapshot) const {
    const auto has_authors = [](const auto& entry) {
      return entry.second.description().author_count() > 0;
    };
    if (std::ranges::none_of(clusters_, has_authors)) return absl::OkStatus();
    ASSIGN_OR_RETURN(
        const auto listed,
        client.List(&Snapshots::ListAuthors,
                    Below<v1::ListAuthorsRequest>(snapshot.name()), limit_));
    SayLine();
    SayLine("Leading authors");
    files::RowPrinter printer =
        session.Printer({"author", "posts", "cluster_ids"});
    for (const auto& author : listed.authors()) {
      printer.Text(author.author())
          .Integer(author.post_count())
          .Integers(Span(author.cluster_ids()));
    }
    return printer.Finish();
  }

  absl::Status PrintRows(const Session& session,
                         const Repeated<v1::Change>& highlights) {
    files::RowPrinter printer = session.Printer(TopicColumns(
        topics_, {"kind", "id", "size", "previous_size", "related", "tags",
                  "authors", "top_author", "top_author_share"}));
    for (const v1::Change& change : highlights) {
      const v1::Cluster& cluster = clusters_[change.cluster_id()];
      PrintChange(change, printer).Texts(DistinctiveTags(cluster));
      PrintAuthorship(cluster, printer);
      if (topics_) files::PrintTopic(cluster, printer);
    }
    return printer.Finish();
  }

  int64_t limit_ = 5;
  bool topics_ = false;
  ClustersById clusters_;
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
  line.Add<Report>("report", "What is new, what grows, and who is behind it");
  line.Add<ListChanges>("changes",
                        "List how the last refresh changed clusters");
  line.Add<History>("history", "Follow one cluster through the snapshots");
  line.Add<ListSnapshots>("snapshots", "List the kept results, newest first");
}

}  // namespace himag::command
