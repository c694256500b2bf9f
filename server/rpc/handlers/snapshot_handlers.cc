// Snapshots, and what changes from one to the next.

#include <ranges>

#include "server/base/log.h"
#include "server/graphs/erasure.h"
#include "server/queries/history.h"
#include "server/rpc/messages/events.h"
#include "server/rpc/messages/messages.h"
#include "server/rpc/rpc_table.h"

namespace himag::rpc {
namespace {

using storage::SnapshotRecord;

absl::Status GetSnapshot(const Call& call,
                         const v1::GetSnapshotRequest& request,
                         v1::Snapshot& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.name(), kSnapshotPattern));
  ASSIGN_OR_RETURN(const SnapshotRecord* record,
                   target.clustering->FindSnapshot(target.name.snapshot));
  FillSnapshot(target, *record, response);
  return absl::OkStatus();
}

absl::Status ListSnapshots(const Call& call,
                           const v1::ListSnapshotsRequest& request,
                           v1::ListSnapshotsResponse& response) {
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.parent(), kClusteringPattern));
  RETURN_IF_ERROR(
      page.Bind(target.graph->number(), target.clustering->record.number()));
  page.ForEach(
      std::views::reverse(target.clustering->snapshots),
      [](const SnapshotRecord& record) {
        return Page::Descending(record.number());
      },
      response,
      [&](const SnapshotRecord& record) {
        FillSnapshot(target, record, *response.add_snapshots());
      });
  return absl::OkStatus();
}

absl::Status DeleteSnapshot(const Call& call,
                            const v1::DeleteSnapshotRequest& request,
                            google::protobuf::Empty& /*response*/) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.name(), kSnapshotPattern));
  RETURN_IF_ERROR(target.graph->Update([&](GraphTransaction& transaction) {
    ASSIGN_OR_RETURN(ClusteringState * clustering,
                     transaction.FindClustering(target.name.clustering));
    ASSIGN_OR_RETURN(const SnapshotRecord* record,
                     clustering->FindSnapshot(target.name.snapshot));
    if (record == &clustering->snapshots.back()) {
      return FailedPrecondition(
          "the newest snapshot cannot be deleted: the next refresh starts from "
          "it");
    }
    return PruneSnapshots(
        *clustering,
        [&](const SnapshotRecord& old) {
          return old.number() == target.name.snapshot;
        },
        transaction);
  }));
  Log(Severity::kInfo, "snapshot deleted",
      {{"graph", target.name.graph},
       {"clustering", target.name.clustering},
       {"snapshot", target.name.snapshot}});
  return absl::OkStatus();
}

absl::Status ListChanges(const Call& call,
                         const v1::ListChangesRequest& request,
                         v1::ListChangesResponse& response) {
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  for (const int kind : request.kinds()) {
    if (kind == v1::Change::KIND_UNSPECIFIED || !v1::Change::Kind_IsValid(kind))
      return InvalidArgument("kinds has {}, which is no kind of change", kind);
  }
  ASSIGN_OR_RETURN(
      const Target target,
      call.FindSnapshot(request.parent(), kSnapshotPattern, &page));
  std::vector<const Change*> changes;
  for (const Change& change : target.view->lineage().changes) {
    if (request.kinds().empty() ||
        std::ranges::count(request.kinds(), static_cast<int>(change.kind)) >
            0) {
      changes.push_back(&change);
    }
  }
  response.set_snapshot(target.snapshot_name);
  return page.Fill(changes.size(), response, [&](size_t i) {
    return (*response.add_changes() = MakeChange(*changes[i])).ByteSizeLong();
  });
}

absl::Status GetClusterHistory(const Call& call,
                               const v1::GetClusterHistoryRequest& request,
                               v1::ClusterHistory& response) {
  ASSIGN_OR_RETURN(Page page, Page::IfAskedFor(request, call.limits()));
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.clustering(), kClusteringPattern));
  ASSIGN_OR_RETURN(const SnapshotRecord* newest,
                   target.clustering->FindSnapshot(0));
  const storage::ResultStore results(target.graph->store(),
                                     target.clustering->record.number());
  RETURN_IF_ERROR(
      page.Bind(target.graph->number(), target.clustering->record.number()));
  ASSIGN_OR_RETURN(const uint64_t current_id,
                   CurrentId(results, *newest, request.cluster_id()));
  response.set_current_id(current_id);

  std::vector<const SnapshotRecord*> records;
  page.ForEach(
      target.clustering->snapshots,
      [](const SnapshotRecord& record) {
        return fmt::format("{:016x}", record.number());
      },
      response,
      [&](const SnapshotRecord& record) { records.push_back(&record); });
  for (const SnapshotRecord* record : records) {
    RETURN_IF_ERROR(call.CheckAlive());
    ASSIGN_OR_RETURN(const HistoryEntry entry,
                     ReadHistoryEntry(*target.graph, *target.clustering,
                                      *record, request.cluster_id()));
    if (entry.size == 0 && entry.changes.empty()) continue;
    v1::ClusterHistory::Entry& out = *response.add_entries();
    FillSnapshot(target, *record, *out.mutable_snapshot());
    out.set_size(entry.size);
    out.set_selected(entry.selected);
    for (const Change& change : entry.changes)
      *out.add_changes() = MakeChange(change);
  }
  return absl::OkStatus();
}

}  // namespace

void AddSnapshotHandlers(RpcTable& table) {
  table.Add(kSnapshotService, "GetSnapshot", Access::kRead, GetSnapshot);
  table.Add(kSnapshotService, "ListSnapshots", Access::kRead, ListSnapshots);
  table.Add(kSnapshotService, "DeleteSnapshot", Access::kWrite, DeleteSnapshot);
  table.Add(kSnapshotService, "ListChanges", Access::kRead, ListChanges);
  table.Add(kSnapshotService, "GetClusterHistory", Access::kRead,
            GetClusterHistory);
}

}  // namespace himag::rpc
