// Learning a parameter of a method from an example.

#ifndef HIMAG_SERVER_QUERIES_LEARNING_H_
#define HIMAG_SERVER_QUERIES_LEARNING_H_

#include "absl/status/statusor.h"
#include "engine/learning.h"
#include "server/queries/scoring_graph.h"

namespace himag {

struct LearningTask {
  const Method& method;   // It has a learnt_parameter().
  Parameters parameters;  // Complete.
  Selection selection;
  bool fixed;  // This and the next are as in LearningInput.
  bool heuristic;
};

struct Learnt {
  Parameters parameters;
  LearningOutcome outcome;
  PairScores scores;  // Of what a rebuild with `parameters` would select.
};

absl::StatusOr<Learnt> LearnParameter(const LearningTask& task,
                                      const LabelSet& labels,
                                      ScoringGraph& graph,
                                      const Context& context);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_LEARNING_H_
