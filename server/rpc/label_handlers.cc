// Stored label sets, and how pure clusters are in them.

#include <algorithm>

#include "engine/scores/agreement.h"
#include "server/base/log.h"
#include "server/rpc/handlers.h"
#include "server/rpc/messages.h"
#include "server/rpc/scoring.h"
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

// `members` and `labels.links` ascend.
void FillPurity(const LabelSet& labels, std::span<const uint32_t> members,
                v1::GetPuritiesResponse::Purity& out) {
  const auto& rows = labels.links.empty() ? labels.classes : labels.links;
  Partition classes;
  uint64_t hits = 0;
  for (const uint32_t node : members) {
    for (const auto& [first, second] :
         std::ranges::equal_range(rows, node, {}, &NodePair::first)) {
      if (labels.links.empty()) {
        classes.push_back(second);
      } else if (std::ranges::binary_search(members, second)) {
        ++hits;
      }
    }
  }
  if (!labels.links.empty()) {
    PairScores scores(members.size(), hits);
    scores.Add({static_cast<uint32_t>(members.size()), hits});
    out.set_labeled_count(members.size());
    return out.set_purity(scores.PointPrecision());
  }
  if (classes.empty()) return;
  const Partition one_cluster(classes.size(), 0);
  const Tally tally = MustLinks(std::move(classes)).Tallies(one_cluster)[0];
  out.set_labeled_count(tally.size);
  out.set_purity(1.0 * tally.top_count / tally.size);
  if (tally.top_class != kNone) {
    out.set_top_class(labels.class_names[tally.top_class]);
  }
}

}  // namespace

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
  RETURN_IF_ERROR(target.graph->Update([&](Edit& edit) {
    ASSIGN_OR_RETURN(const GraphData* data, edit.OldData());
    int64_t unknown = 0;
    ASSIGN_OR_RETURN(const LabelSet labels,
                     ResolveLabels(call, target, data->nodes, "labels",
                                   request.labels(), unknown));
    storage::LabelStore(edit.store()).Put(id, labels, edit.transaction);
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
                            Empty& /*response*/) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.name(), kLabelSetPattern));
  RETURN_IF_ERROR(target.graph->Update([&](Edit& edit) {
    const storage::LabelStore store(edit.store());
    const absl::Status found = store.Get(target.name.label_set).status();
    store.Delete(target.name.label_set, edit.transaction);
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
    std::vector<uint32_t> members = target.view->MembersOf(cluster);
    std::ranges::sort(members);
    auto& purity = *response.add_purities();
    purity.set_cluster_id(target.view->IdOf(cluster));
    FillPurity(labels, members, purity);
    return purity.ByteSizeLong();
  };
  response.set_snapshot(target.snapshot_name);
  return page.Fill(request.cluster_ids_size(), response, add);
}

}  // namespace himag::rpc
