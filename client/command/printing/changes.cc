#include "client/command/printing/changes.h"

#include <span>

#include "absl/strings/str_join.h"

namespace himag::command {
namespace {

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

}  // namespace

std::string KindOf(const v1::Change& change) {
  return WordOf(v1::Change::Kind_Name(change.kind()));
}

std::string Tally(const Repeated<v1::Change>& changes) {
  std::map<v1::Change::Kind, int64_t> counts;
  for (const v1::Change& change : changes) ++counts[change.kind()];
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto& [kind, count] : counts) {
    parts.push_back(Grouped(count) + " " + WordOf(v1::Change::Kind_Name(kind)));
  }
  return parts.empty() ? "none" : absl::StrJoin(parts, ", ");
}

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

files::RowPrinter& PrintChange(const v1::Change& change,
                               files::RowPrinter& printer) {
  return printer.Text(KindOf(change))
      .Integer(change.cluster_id())
      .Integer(change.size())
      .Integer(change.previous_size())
      .Integers(Span(change.related_ids()));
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
  files::RowPrinter printer(
      format,
      TopicColumns(topics && !for_people,
                   {"kind", "id", "size", "previous_size", "related",
                    topics && for_people ? "name" : "tags"}),
      out);
  for (const v1::Change& change : listed.changes()) {
    PrintChange(change, printer);
    const v1::Cluster& cluster = clusters[change.cluster_id()];
    if (for_people) {
      printer.Text(LabelOf(cluster));
    } else {
      printer.Texts(DistinctiveTags(cluster));
      if (topics) files::PrintTopic(cluster, printer);
    }
  }
  return printer.Finish();
}

}  // namespace himag::command
