// Solves the relaxation nearly, by the primal-dual hybrid gradient method of
// Chambolle and Pock, with the reflected Halpern steps of Lu and Yang. It never
// factorises, so it reaches programs on which the simplex method stalls.

#ifndef HIMAG_ENGINE_LAMBDACC_PRIMAL_DUAL_H_
#define HIMAG_ENGINE_LAMBDACC_PRIMAL_DUAL_H_

#include <vector>

#include "absl/status/statusor.h"
#include "engine/lambdacc/relaxation.h"

namespace himag {

// Each call starts where the last ended, so all must be on one graph.
class PrimalDualSolver {
 public:
  // How far below the optimum a result may be, as a share of it.
  static constexpr double kGap = 5e-5;
  // The same where more than kManyRows inequalities are in play.
  static constexpr double kLooseGap = 5e-4;
  static constexpr size_t kManyRows = 100'000;

  // A lower bound on the optimum, proved by a dual solution, and within the gap
  // of it, proved by a primal one. Or else the budget's error.
  absl::StatusOr<double> Solve(const Relaxation& program, StepBudget& budget);

 private:
  void UpdateRows(const Relaxation& program);
  absl::Status Iterate(const Relaxation& program, int iterations,
                       StepBudget& budget);
  // The prices plus what the rows' duals add to them.
  void ReducePrices(const Relaxation& program,
                    std::vector<double>& reduced) const;
  double DualBound(const Relaxation& program) const;

  std::vector<double> y_;
  std::vector<Triangle> rows_;  // By ascending base.
  std::vector<double> duals_;   // One for each row.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_LAMBDACC_PRIMAL_DUAL_H_
