// Scores of a flat clustering against labels.

#include "engine/clusters/selection.h"
#include "server/queries/evaluation.h"
#include "server/rpc/messages/scoring.h"
#include "server/rpc/rpc_table.h"

namespace himag::rpc {
namespace {

using v1::EvaluateRequest;

absl::StatusOr<EvaluationTask> TaskOf(const EvaluateRequest& request) {
  if (!EvaluateRequest::Pruning_IsValid(request.pruning())) {
    return InvalidArgument("pruning {} is unknown",
                           static_cast<int>(request.pruning()));
  }
  if (request.min_size() < 0) {
    return InvalidArgument("min_size is {}, but cannot be negative",
                           request.min_size());
  }
  EvaluationTask task = {.min_size = static_cast<uint64_t>(request.min_size()),
                         .seed = request.seed()};
  if (request.pruning() == EvaluateRequest::PRUNING_FLOW) {
    task.pruning = Pruning::kFlow;
  } else if (request.pruning() == EvaluateRequest::PRUNING_RANDOM) {
    task.pruning = Pruning::kRandom;
  } else if (request.pruning() == EvaluateRequest::PRUNING_STABILITY) {
    task.merit = Merit::kStability;
  } else if (request.pruning() == EvaluateRequest::PRUNING_EDGE_WEIGHT) {
    task.merit = Merit::kEdgeWeight;
  }
  if (request.has_coverage()) {
    task.coverage = request.coverage();
    RETURN_IF_ERROR(Selection{.coverage = request.coverage()}.Check());
  }
  return task;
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
  ASSIGN_OR_RETURN(EvaluationTask task, TaskOf(request));
  ASSIGN_OR_RETURN(ScoringGraph prepared,
                   ScoringGraph::OfSnapshot(*target.graph, view));
  int64_t unknown = 0;
  ASSIGN_OR_RETURN(const LabelSet labels,
                   ResolveLabels(call, target, prepared.nodes(), "labels",
                                 request.labels(), unknown));
  if (request.has_partition()) {
    ASSIGN_OR_RETURN(task.partition,
                     ResolveLabels(call, target, prepared.nodes(), "partition",
                                   request.partition(), unknown));
  }
  ASSIGN_OR_RETURN(const Evaluation result,
                   EvaluateClusters(task, labels, view, prepared, context));
  FillEvaluation(result, response);
  response.set_unknown_id_count(unknown);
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

}  // namespace

void AddEvaluationHandlers(RpcTable& table) {
  table.Add(kScoreService, "Evaluate", Access::kRead, Evaluate);
}

}  // namespace himag::rpc
