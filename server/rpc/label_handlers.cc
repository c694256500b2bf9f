// Label sets, and scores against labels.

#include <algorithm>

#include "engine/scores/evaluation.h"
#include "engine/scores/structure.h"
#include "engine/selection.h"
#include "server/graphs/study.h"
#include "server/rpc/messages.h"
#include "server/rpc/score_handlers.h"
#include "server/rpc/scoring.h"
#include "storage/label_store.h"

namespace himag::rpc {
namespace {

using v1::EvaluateRequest;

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

// The selected clusters of a snapshot by vertex, without purged nodes.
Partition SelectedClusters(const SnapshotView& view, const Study& study) {
  Partition clusters;
  for (const uint32_t node : study.sorted()) {
    const uint32_t row = view.RowOf(node);
    clusters.push_back(row == kNone ? kNone : view.SelectedCluster(row));
  }
  return clusters;
}

// The cohesion of each group. That of a single node is 0.
absl::StatusOr<std::vector<double>> Cohesions(const Partition& clusters,
                                              Study& study,
                                              const Context& context) {
  const auto groups = MembersOfGroups(clusters);
  Hierarchy flat;
  for (const std::vector<uint32_t>& members : groups) {
    if (members.size() < 2) continue;
    const uint32_t begin = flat.nodes.size();
    flat.nodes.insert(flat.nodes.end(), members.begin(), members.end());
    flat.clusters.push_back(
        {.rows = {begin, static_cast<uint32_t>(flat.nodes.size())}});
  }
  RETURN_IF_ERROR(study.SetCohesion(context, flat));
  std::vector<double> cohesions(groups.size());
  for (const Cluster& cluster : flat.clusters) {
    cohesions[clusters[flat.nodes[cluster.rows.begin]]] = cluster.cohesion;
  }
  return cohesions;
}

// What the request's pruning ranks whole clusters by, if it does.
absl::StatusOr<std::vector<double>> Merits(const EvaluateRequest& request,
                                           const Partition& clusters,
                                           const SnapshotView& view,
                                           Study& study,
                                           const Context& context) {
  if (request.pruning() == EvaluateRequest::PRUNING_EDGE_WEIGHT) {
    ASSIGN_OR_RETURN(const auto edges, study.Edges(context));
    return MeanPairWeights(edges, clusters);
  }
  const bool stability =
      request.pruning() == EvaluateRequest::PRUNING_STABILITY;
  if (request.has_partition() && !stability) {
    return Cohesions(clusters, study, context);
  }
  std::vector<double> merits;
  for (const Cluster& cluster : view.hierarchy().clusters) {
    if (stability && !cluster.stability) break;
    merits.push_back(stability ? *cluster.stability : cluster.cohesion);
  }
  if (request.has_partition() ||
      merits.size() < view.hierarchy().clusters.size()) {
    return InvalidArgument("these clusters have no stability to prune by");
  }
  return merits;
}

absl::StatusOr<EvaluationInput> OptionsOf(const EvaluateRequest& request,
                                          const storage::SnapshotRecord& own) {
  if (!EvaluateRequest::Pruning_IsValid(request.pruning())) {
    return InvalidArgument("pruning {} is unknown",
                           static_cast<int>(request.pruning()));
  }
  if (request.min_size() < 0) {
    return InvalidArgument("min_size is {}, but cannot be negative",
                           request.min_size());
  }
  EvaluationInput input = {
      .min_size = static_cast<uint64_t>(request.min_size()),
      .seed = request.seed()};
  if (request.pruning() == EvaluateRequest::PRUNING_FLOW) {
    input.pruning = Pruning::kFlow;
  } else if (request.pruning() == EvaluateRequest::PRUNING_RANDOM) {
    input.pruning = Pruning::kRandom;
  }
  if (request.has_coverage()) {
    input.coverage = request.coverage();
    RETURN_IF_ERROR(Selection{.coverage = input.coverage}.Check());
  } else if (input.pruning != Pruning::kCut && request.has_partition()) {
    input.coverage =
        1.0 * own.selected_node_count() / std::max(1U, own.node_count());
  }
  return input;
}

void FillEvaluation(const Evaluation& result, v1::Evaluation& out) {
  out.set_node_count(result.pairs.nodes());
  out.set_must_link_count(result.pairs.must_links());
  FillScores(result.pairs, *out.mutable_pairs());
  if (result.information) {
    out.set_nmi(result.information->nmi);
    out.set_variation_of_information(result.information->variation);
  }
  if (result.modularity) out.set_modularity(*result.modularity);
  if (result.conductance) out.set_conductance(*result.conductance);
  for (const PairScores& point : result.curve) {
    FillScores(point, *out.add_curve());
  }
}

absl::Status EvaluateSnapshot(const Call& call, const EvaluateRequest& request,
                              const Context& context,
                              v1::Evaluation& response) {
  ASSIGN_OR_RETURN(const Target target, call.FindSnapshot(request.snapshot()));
  const SnapshotView& view = *target.view;
  ASSIGN_OR_RETURN(EvaluationInput input, OptionsOf(request, view.record()));
  ASSIGN_OR_RETURN(Study study, Study::OfSnapshot(*target.graph, view));
  int64_t unknown = 0;
  ASSIGN_OR_RETURN(const LabelSet labels,
                   ResolveLabels(call, target, study.nodes(), "labels",
                                 request.labels(), unknown));
  if (request.has_partition()) {
    ASSIGN_OR_RETURN(const LabelSet partition,
                     ResolveLabels(call, target, study.nodes(), "partition",
                                   request.partition(), unknown));
    if (!partition.links.empty()) {
      return InvalidArgument("partition: give classes, not links");
    }
    input.clusters = ClassesByVertex(partition, study.ranks(), study.size());
  } else {
    input.clusters = SelectedClusters(view, study);
  }
  ASSIGN_OR_RETURN(const std::vector<double> merits,
                   Merits(request, input.clusters, view, study, context));
  input.merits = merits;
  if (const auto edges = study.Edges(context); edges.ok()) {
    input.edges = *edges;
  } else if (input.pruning == Pruning::kFlow ||
             !absl::IsResourceExhausted(edges.status())) {
    return edges.status();
  }
  const Example example(labels, study.ranks(), study.size());
  if (example.links().nodes() == 0) {
    return FailedPrecondition("no node of the snapshot has a label");
  }
  FillEvaluation(himag::Evaluate(std::move(input), example), response);
  response.set_unknown_id_count(unknown);
  response.set_snapshot(target.snapshot_name);
  return absl::OkStatus();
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
  return target.graph->Update([&](Edit& edit) {
    ASSIGN_OR_RETURN(const GraphData* data, edit.OldData());
    int64_t unknown = 0;
    ASSIGN_OR_RETURN(const LabelSet labels,
                     ResolveLabels(call, target, data->nodes, "labels",
                                   request.labels(), unknown));
    storage::LabelStore(edit.store()).Put(id, labels, edit.transaction);
    FillLabelSet(target, id, labels, response);
    response.set_unknown_id_count(unknown);
    return absl::OkStatus();
  });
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
  return target.graph->Update([&](Edit& edit) {
    const storage::LabelStore store(edit.store());
    const absl::Status found = store.Get(target.name.label_set).status();
    store.Delete(target.name.label_set, edit.transaction);
    return absl::IsDataLoss(found) ? absl::OkStatus() : found;
  });
}

absl::Status GetPurities(const Call& call,
                         const v1::GetPuritiesRequest& request,
                         v1::GetPuritiesResponse& response) {
  if (request.cluster_ids_size() > call.limits().max_page_size) {
    return ResourceExhausted("more than {} clusters (--max-page-size)",
                             call.limits().max_page_size);
  }
  ASSIGN_OR_RETURN(const Target target, call.FindSnapshot(request.snapshot()));
  ASSIGN_OR_RETURN(const LabelSet labels,
                   FindLabelSet(target, request.label_set()));
  for (const int64_t id : request.cluster_ids()) {
    RETURN_IF_ERROR(call.CheckAlive());
    ASSIGN_OR_RETURN(const uint32_t cluster, FindCluster(target, id));
    std::vector<uint32_t> members = target.view->MembersOf(cluster);
    std::ranges::sort(members);
    auto& purity = *response.add_purities();
    purity.set_cluster_id(target.view->IdOf(cluster));
    FillPurity(labels, members, purity);
  }
  response.set_snapshot(target.snapshot_name);
  return absl::OkStatus();
}

absl::Status Evaluate(const Call& call, Receiver<EvaluateRequest> receive,
                      v1::Evaluation& response) {
  ASSIGN_OR_RETURN(const auto request, ReceiveAll(receive));
  return Compute(call, [&](const Context& context) {
    return EvaluateSnapshot(call, request, context, response);
  });
}

}  // namespace himag::rpc
