// Learns LambdaCC's resolution from one example clustering.

#ifndef HIMAG_ENGINE_LAMBDACC_LEARNING_H_
#define HIMAG_ENGINE_LAMBDACC_LEARNING_H_

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/lambdacc/fitness.h"
#include "engine/lambdacc/objective.h"

namespace himag {

struct LearningOptions {
  // If set, only the fitness at this λ is computed.
  std::optional<double> lambda;
  // The budgets of the linear program: for the simplex method at each λ, about
  // a second, and for the primal-dual method in all, about two minutes. With
  // none of the latter, the result is heuristic.
  uint64_t simplex_steps = 100'000'000;
  uint64_t primal_dual_steps = 40'000'000'000;
};

struct LearntLambda {
  Fit fit;
  // The linear program was out of reach. The best clustering that Leiden found
  // stood in for its bound, so the true fitness is this or higher.
  bool heuristic = false;
};

// Finds the λ of least fitness for `example`, whose background nodes are alone.
// The search covers a quarter to four times the neutral λ, and goes on upwards
// while the best is at the top.
absl::StatusOr<LearntLambda> LearnLambda(const Objective& objective,
                                         const Partition& example,
                                         const LearningOptions& options,
                                         const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_LAMBDACC_LEARNING_H_
