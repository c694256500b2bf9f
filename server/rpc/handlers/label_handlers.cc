// Stored label sets, and how pure clusters are in them.

#include "server/base/log.h"
#include "server/queries/purity.h"
#include "server/rpc/messages/messages.h"
#include "server/rpc/messages/scoring.h"
#include "server/rpc/rpc_table.h"
#include "storage/label_store.h"

namespace himag::rpc {
namespace {

void FillLabelSet(const Target& target, std::string_view id,
                  const LabelSet& labels, v1::LabelSet& out) {
  out.set_name(
      fmt::format("{}/labelSets/{}", GraphName(target.name.graph), id));
  out.set_node_count(labels.classes.size());
  out.set_class_count(labels.class_names.size());
  out.set_link_count(labels.links.size());
}

absl::Status UploadLabelSet(const Call& call,
                            Receiver<v1::UploadLabelSetRequest> receive,
                            v1::LabelSet& response) {
  ASSIGN_OR_RETURN(const auto request, ReceiveAll(receive));
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph(), kGraphPattern));
  const std::string& id = request.label_set_id();
  RETURN_IF_ERROR(CheckResourceId("label set", id));
  if (!request.commit()) {
    return InvalidArgument(
        "the stream ended without commit set, so nothing was stored");
  }
  RETURN_IF_ERROR(target.graph->Update([&](GraphTransaction& transaction) {
    ASSIGN_OR_RETURN(const GraphData* data, transaction.OldData());
    int64_t unknown = 0;
    ASSIGN_OR_RETURN(const LabelSet labels,
                     ResolveLabels(call, target, data->nodes, "labels",
                                   request.labels(), unknown));
    storage::LabelStore(transaction.store())
        .Put(id, labels, transaction.writes);
    FillLabelSet(target, id, labels, response);
    response.set_unknown_id_count(unknown);
    return absl::OkStatus();
  }));
  Log(Severity::kInfo, "label set uploaded",
      {{"graph", target.name.graph},
       {"label_set", id},
       {"nodes", response.node_count()},
       {"links", response.link_count()}});
  return absl::OkStatus();
}

absl::Status ListLabelSets(const Call& call,
                           const v1::ListLabelSetsRequest& request,
                           v1::ListLabelSetsResponse& response) {
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.parent(), kGraphPattern));
  RETURN_IF_ERROR(page.Bind(target.graph->number()));
  const storage::LabelStore store(target.graph->store());
  ASSIGN_OR_RETURN(const std::vector<std::string> ids, store.ListIds());
  absl::Status status;
  page.ForEach(ids, std::identity(), response, [&](const std::string& id) {
    const absl::StatusOr<LabelSet> labels = store.Get(id);
    if (labels.ok()) {
      FillLabelSet(target, id, *labels, *response.add_label_sets());
    } else if (!absl::IsNotFound(labels.status())) {  // Deleted meanwhile.
      status.Update(labels.status());
    }
  });
  return status;
}

absl::Status DeleteLabelSet(const Call& call,
                            const v1::DeleteLabelSetRequest& request,
                            google::protobuf::Empty& /*response*/) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.name(), kLabelSetPattern));
  RETURN_IF_ERROR(target.graph->Update([&](GraphTransaction& transaction) {
    const storage::LabelStore store(transaction.store());
    const absl::Status found = store.Get(target.name.label_set).status();
    store.Delete(target.name.label_set, transaction.writes);
    return absl::IsDataLoss(found) ? absl::OkStatus() : found;
  }));
  Log(Severity::kInfo, "label set deleted",
      {{"graph", target.name.graph}, {"label_set", target.name.label_set}});
  return absl::OkStatus();
}

absl::Status GetPurities(const Call& call,
                         const v1::GetPuritiesRequest& request,
                         v1::GetPuritiesResponse& response) {
  if (request.cluster_ids_size() > call.limits().max_page_size) {
    return ResourceExhausted("more than {} clusters (--max-page-size)",
                             call.limits().max_page_size);
  }
  ASSIGN_OR_RETURN(Page page, Page::IfAskedFor(request, call.limits()));
  ASSIGN_OR_RETURN(
      const Target target,
      call.FindSnapshot(request.snapshot(), kSnapshotPattern, &page));
  ASSIGN_OR_RETURN(const LabelSet labels,
                   FindLabelSet(target, request.label_set()));
  const auto add = [&](size_t i) -> absl::StatusOr<size_t> {
    RETURN_IF_ERROR(call.CheckAlive());
    const int64_t id = request.cluster_ids(static_cast<int>(i));
    ASSIGN_OR_RETURN(const uint32_t cluster, FindCluster(target, id));
    const Purity purity = PurityOf(labels, target.view->MembersOf(cluster));
    v1::GetPuritiesResponse::Purity& out = *response.add_purities();
    out.set_cluster_id(target.view->IdOf(cluster));
    out.set_labeled_count(purity.labeled);
    out.set_purity(purity.share);
    if (purity.top_class != kNone)
      out.set_top_class(labels.class_names[purity.top_class]);
    return out.ByteSizeLong();
  };
  response.set_snapshot(target.snapshot_name);
  return page.Fill(request.cluster_ids_size(), response, add);
}

}  // namespace

void AddLabelHandlers(RpcTable& table) {
  table.Add(kScoreService, "UploadLabelSet", Access::kWrite, UploadLabelSet);
  table.Add(kScoreService, "ListLabelSets", Access::kRead, ListLabelSets);
  table.Add(kScoreService, "DeleteLabelSet", Access::kWrite, DeleteLabelSet);
  table.Add(kScoreService, "GetPurities", Access::kRead, GetPurities);
}

}  // namespace himag::rpc
