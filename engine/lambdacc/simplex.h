// Solves the relaxation exactly, with CLP's dual simplex method. That is quick
// while the optimum is nearly a clustering, and slow where most of it is
// fractional: see primal_dual.h.

#ifndef HIMAG_ENGINE_LAMBDACC_SIMPLEX_H_
#define HIMAG_ENGINE_LAMBDACC_SIMPLEX_H_

#include "absl/status/statusor.h"
#include "engine/lambdacc/relaxation.h"

namespace himag {

// The optimum, or the budget's error.
absl::StatusOr<double> SolveBySimplex(const Relaxation& program,
                                      StepBudget& budget);

}  // namespace himag

#endif  // HIMAG_ENGINE_LAMBDACC_SIMPLEX_H_
