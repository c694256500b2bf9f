#include "engine/lambdacc/learning.h"

#include <algorithm>

#include "engine/lambdacc/leiden.h"
#include "engine/lambdacc/primal_dual.h"
#include "engine/lambdacc/simplex.h"
#include "util/status.h"

namespace himag {
namespace {

constexpr double kTolerance = 0.02;
constexpr double kSpan = 16;  // From the bottom of a search to its top.

// The optimum of the relaxation at any λ: exact until the simplex method first
// stalls, and from then on within PrimalDualSolver::kGap.
class LpBound {
 public:
  LpBound(const Objective& objective, const Partition& example,
          const LearningOptions& options, const Context& context)
      : objective_(objective),
        example_(example),
        context_(context),
        simplex_steps_(options.simplex_steps),
        budget_(options.primal_dual_steps, context) {}

  absl::StatusOr<double> operator()(double lambda) {
    const Relaxation program(objective_, lambda);
    if (!stalled_) {
      StepBudget budget(simplex_steps_, context_);
      absl::StatusOr<double> exact = SolveBySimplex(program, budget);
      if (!absl::IsOutOfRange(exact.status())) return exact;
      stalled_ = true;
    }
    ASSIGN_OR_RETURN(const double bound, solver_.Solve(program, budget_));
    // Where the example is optimal, the search needs a level fitness.
    const double cost = objective_.Cost(lambda, example_);
    return bound >= cost * (1 - PrimalDualSolver::kGap) ? cost : bound;
  }

 private:
  const Objective& objective_;
  const Partition& example_;
  const Context& context_;
  const uint64_t simplex_steps_;
  StepBudget budget_;
  PrimalDualSolver solver_;
  bool stalled_ = false;
};

// Whether the linear program is worth trying.
bool WithinReach(const Network& network, const LearningOptions& options,
                 const Context& context) {
  const double scans = options.lambda ? 50 : 400;  // As seen on real graphs.
  constexpr double kBytesPerPair = 300;
  return scans * Relaxation::ScanSteps(network) <= options.primal_dual_steps &&
         kBytesPerPair * network.size() * network.size() / 2 <=
             std::min<double>(context.memory_budget, 1 << 30);
}

// Learns with `bound`, which gives the denominator of the fitness at each λ.
absl::StatusOr<Fit> Search(const Objective& objective, const Partition& example,
                           const LearningOptions& options,
                           const FitnessFunction& bound) {
  const auto fitness = [&](double lambda) -> absl::StatusOr<double> {
    ASSIGN_OR_RETURN(const double least, bound(lambda));
    return std::max(1.0, FitnessOf(objective.Cost(lambda, example), least));
  };
  if (options.lambda) {
    ASSIGN_OR_RETURN(const double value, fitness(*options.lambda));
    return Fit{*options.lambda, value};
  }
  double high = std::min(1.0, 4 * objective.NeutralLambda());
  while (true) {
    ASSIGN_OR_RETURN(const Fit fit,
                     MinimizeFitness(fitness, high / kSpan, high, kTolerance));
    if (high == 1 || fit.resolution * (1 + 2 * kTolerance) < high) return fit;
    high = std::min(1.0, high * kSpan / 2);
  }
}

}  // namespace

absl::StatusOr<LearntLambda> LearnLambda(const Objective& objective,
                                         const Partition& example,
                                         const LearningOptions& options,
                                         const Context& context) {
  if (objective.edges().empty()) {
    return FailedPrecondition("no edge joins two nodes of the example");
  }
  if (WithinReach(objective.network(), options, context)) {
    LpBound bound(objective, example, options, context);
    const absl::StatusOr<Fit> fit =
        Search(objective, example, options, std::ref(bound));
    if (fit.ok()) return LearntLambda{*fit};
    if (!absl::IsOutOfRange(fit.status())) return fit.status();
  }
  const auto best_found = [&](double lambda) -> absl::StatusOr<double> {
    ASSIGN_OR_RETURN(const Partition improved,
                     Leiden(objective, lambda, example, context));
    ASSIGN_OR_RETURN(
        const Partition fresh,
        Leiden(objective, lambda, Partition(example.size(), kNone), context));
    return std::min(objective.Cost(lambda, improved),
                    objective.Cost(lambda, fresh));
  };
  ASSIGN_OR_RETURN(const Fit fit,
                   Search(objective, example, options, best_found));
  return LearntLambda{fit, /*heuristic=*/true};
}

}  // namespace himag
