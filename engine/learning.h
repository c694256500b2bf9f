// What Method::Learn() is given, and what it finds besides its parameter.

#ifndef HIMAG_ENGINE_LEARNING_H_
#define HIMAG_ENGINE_LEARNING_H_

#include <functional>
#include <map>
#include <optional>

#include "absl/status/statusor.h"
#include "engine/method.h"
#include "engine/scores/labels.h"

namespace himag {

struct LearningInput {
  MethodInput graph;
  const Example& example;
  bool fixed;      // The parameter is given, so it is only to be judged.
  bool heuristic;  // A quick answer will do.
  // Scores against the example what a rebuild would select. It sets `empty` if
  // there is no cluster at all.
  std::function<absl::StatusOr<PairScores>(
      const MethodInput& graph, const Parameters& values, bool& empty)>
      score;
  const Context& context;
};

struct LearningOutcome {
  std::optional<double> fitness;
  bool heuristic = false;               // The true fitness may be higher.
  std::map<double, PairScores> trials;  // By the value that was tried.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_LEARNING_H_
