// Scoring a flat clustering against labels.

#ifndef HIMAG_SERVER_QUERIES_EVALUATION_H_
#define HIMAG_SERVER_QUERIES_EVALUATION_H_

#include <optional>

#include "engine/scores/evaluation.h"
#include "server/queries/scoring_graph.h"

namespace himag {

// What Pruning::kCut ranks whole clusters by.
enum class Merit { kCohesion, kStability, kEdgeWeight };

// EvaluationInput explains the fields that it has too.
struct EvaluationTask {
  uint64_t min_size = 0;
  uint64_t seed = 0;
  Pruning pruning = Pruning::kCut;
  Merit merit = Merit::kCohesion;
  // Classes to score in place of the snapshot's selected clusters.
  std::optional<LabelSet> partition;
  // If unset, a partition that is pruned by flow or at random comes down to the
  // snapshot's coverage, and anything else stays whole.
  std::optional<double> coverage;
};

// `graph` is the version that `view` was made from.
absl::StatusOr<Evaluation> EvaluateClusters(const EvaluationTask& task,
                                            const LabelSet& labels,
                                            const SnapshotView& view,
                                            ScoringGraph& graph,
                                            const Context& context);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_EVALUATION_H_
