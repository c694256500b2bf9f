#include "server/queries/learning.h"

#include "util/status.h"

namespace himag {

absl::StatusOr<Learnt> LearnParameter(const LearningTask& task,
                                      const LabelSet& labels,
                                      ScoringGraph& graph,
                                      const Context& context) {
  const Example example(labels, graph.ranks(), graph.size());
  if (example.links().count() == 0) {
    return InvalidArgument("labels: no two nodes of the graph belong together");
  }
  ASSIGN_OR_RETURN(const std::span<const Edge> edges, graph.Edges(context));
  if (edges.empty()) return FailedPrecondition("the graph has no edges");
  const std::vector<uint32_t> twins(graph.size(), 1);
  const MethodInput plain = {.graph = {twins, edges},
                             .weighted = graph.weighted(),
                             .max_size = task.selection.max_size};

  const auto score = [&](const MethodInput& input, const Parameters& values,
                         bool& empty) -> absl::StatusOr<PairScores> {
    ASSIGN_OR_RETURN(MethodOutput output,
                     task.method.Run(input, values, context));
    empty = output.hierarchy.clusters.empty();
    if (task.selection != Selection()) {
      RETURN_IF_ERROR(graph.SetCohesion(context, output.hierarchy));
      Select(task.selection, graph.size(), output.hierarchy);
    }
    return example.links().Score(
        example.Restrict(SelectedPartition(output.hierarchy, graph.size())));
  };
  Parameters values = task.parameters;
  LearningOutcome outcome;
  RETURN_IF_ERROR(task.method.Learn(
      {plain, example, task.fixed, task.heuristic, score, context}, values,
      outcome));
  bool empty = false;
  ASSIGN_OR_RETURN(const PairScores scores, score(plain, values, empty));
  return Learnt{std::move(values), std::move(outcome), scores};
}

}  // namespace himag
