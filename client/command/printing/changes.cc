#include "client/command/printing/changes.h"

#include <algorithm>
#include <map>
#include <span>

namespace himag::command {
namespace {

using ClustersById = std::map<int64_t, v1::Cluster>;

// The same target in another snapshot.
Target At(Target target, int64_t number) {
  target.snapshot = number;
  return target;
}

absl::Status FetchClusters(const Client& client, const Target& target,
                           std::span<const int64_t> ids, ClustersById& found) {
  auto request = Below<v1::ListClustersRequest>(target.SnapshotName());
  for (size_t i = 0; i < ids.size(); i += kIdsPerCall) {
    const auto part = ids.subspan(i, std::min(kIdsPerCall, ids.size() - i));
    request.mutable_ids()->Assign(part.begin(), part.end());
    ASSIGN_OR_RETURN(auto listed,
                     client.List(&Snapshots::ListClusters, request));
    for (v1::Cluster& cluster : *listed.mutable_clusters()) {
      found[cluster.id()].Swap(&cluster);
    }
  }
  return absl::OkStatus();
}

// The `limit` largest changes of each section, or all for 0.
Repeated<v1::Change> Highlights(const Repeated<v1::Change>& changes,
                                int64_t limit) {
  Repeated<v1::Change> highlights;
  for (const ChangeSection& section : kChangeSections) {
    int64_t added = 0;
    // The server lists the largest changes of each kind first.
    for (const v1::Change& change : changes) {
      if (change.kind() != section.kind) continue;
      *highlights.Add() = change;
      if (++added == limit) break;
    }
  }
  return highlights;
}

// The clusters that changes name. Those that ended come from the snapshot
// before, and are missing if that has been pruned. `target` has a number.
absl::StatusOr<ClustersById> ClustersOf(const Client& client,
                                        const Target& target,
                                        const Repeated<v1::Change>& changes) {
  std::vector<int64_t> standing;
  std::vector<int64_t> ended;
  for (const v1::Change& change : changes) {
    (change.kind() == v1::Change::KIND_ENDED ? ended : standing)
        .push_back(change.cluster_id());
  }
  ClustersById found;
  RETURN_IF_ERROR(FetchClusters(client, target, standing, found));
  const absl::Status before =
      FetchClusters(client, At(target, *target.snapshot - 1), ended, found);
  if (!absl::IsNotFound(before)) RETURN_IF_ERROR(before);
  return found;
}

Repeated<v1::Report::Event> EventsOf(const Repeated<v1::Change>& changes,
                                     ClustersById& clusters) {
  Repeated<v1::Report::Event> events;
  for (const v1::Change& change : changes) {
    v1::Report::Event& event = *events.Add();
    *event.mutable_change() = change;
    *event.mutable_cluster() = clusters[change.cluster_id()];
  }
  return events;
}

}  // namespace

std::string KindOf(const v1::Change& change) {
  return WordOf(v1::Change::Kind_Name(change.kind()));
}

absl::StatusOr<Repeated<v1::Report::Event>> LargestChanges(
    const Client& client, const Target& target, const v1::Snapshot& snapshot,
    int64_t limit) {
  ASSIGN_OR_RETURN(auto listed,
                   client.List(&Snapshots::ListChanges,
                               Below<v1::ListChangesRequest>(snapshot.name())));
  Repeated<v1::Change>& changes = *listed.mutable_changes();
  // A change that takes the place of a hidden one may be hidden too.
  while (true) {
    const Repeated<v1::Change> highlights = Highlights(changes, limit);
    ASSIGN_OR_RETURN(
        ClustersById clusters,
        ClustersOf(client, At(target, snapshot.number()), highlights));
    const auto is_hidden = [&clusters](const v1::Change& change) {
      const auto found = clusters.find(change.cluster_id());
      return found != clusters.end() && found->second.hidden();
    };
    if (std::ranges::none_of(highlights, is_hidden)) {
      return EventsOf(highlights, clusters);
    }
    changes.erase(std::remove_if(changes.begin(), changes.end(), is_hidden),
                  changes.end());
  }
}

files::RowPrinter& PrintChange(const v1::Change& change,
                               files::RowPrinter& printer) {
  return printer.Text(KindOf(change))
      .Integer(change.cluster_id())
      .Integer(change.size())
      .Integer(change.previous_size())
      .Integers(Span(change.related_ids()));
}

std::vector<std::string> ChangeColumns(bool topics) {
  std::vector<std::string> columns = TopicColumns(
      topics, {"kind", "id", "size", "previous_size", "related", "tags"});
  columns.insert(columns.end(), {"new_posts", "selection_only"});
  return columns;
}

void PrintChangeRow(bool topics, const v1::Change& change,
                    const v1::Cluster& cluster, files::RowPrinter& printer) {
  PrintChange(change, printer).Texts(DistinctiveTags(cluster));
  if (topics) files::PrintTopic(cluster, printer);
  printer.Integer(change.new_post_count()).Bool(change.selection_only());
}

absl::Status PrintChanges(const Client& client, const Target& target,
                          const v1::ListChangesResponse& listed,
                          files::Format format, std::FILE* out) {
  ASSIGN_OR_RETURN(ClustersById clusters,
                   ClustersOf(client, At(target, NumberOf(listed.snapshot())),
                              listed.changes()));
  ASSIGN_OR_RETURN(const v1::Snapshot snapshot,
                   FetchSnapshot(client, listed.snapshot()));
  const bool topics = HasTopics(snapshot);
  const bool for_people = format == files::Format::kTable;
  const std::vector<std::string> table_columns = {
      "kind",    "id",  "size",           "previous_size",
      "related", "new", "selection_only", topics ? "name" : "tags"};
  files::RowPrinter printer(
      format, for_people ? table_columns : ChangeColumns(topics), out);
  for (const v1::Change& change : listed.changes()) {
    const v1::Cluster& cluster = clusters[change.cluster_id()];
    if (for_people) {
      PrintChange(change, printer)
          .Integer(change.new_post_count())
          .Bool(change.selection_only())
          .Text(LabelOf(cluster));
    } else {
      PrintChangeRow(topics, change, cluster, printer);
    }
  }
  return printer.Finish();
}

}  // namespace himag::command
