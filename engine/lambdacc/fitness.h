// The parameter fitness function of Veldt, Gleich and Wirth: what an example
// costs at a resolution, over a lower bound on what any clustering costs there.
// It is 1 where the example is optimal. It falls and then rises, and is level
// only at its minimum.

#ifndef HIMAG_ENGINE_LAMBDACC_FITNESS_H_
#define HIMAG_ENGINE_LAMBDACC_FITNESS_H_

#include <functional>

#include "absl/status/statusor.h"

namespace himag {

struct Fit {
  double resolution = 0;
  double fitness = 0;
};

// `cost` / `bound`: 1 if both are 0, and infinite if only the bound is.
double FitnessOf(double cost, double bound);

using FitnessFunction = std::function<absl::StatusOr<double>(double)>;

// Minimises `fitness` between `low` and `high`, which are positive, to within
// the share `tolerance` of the resolution. Of a level minimum it takes the
// geometric middle, which carries over best to other graphs.
absl::StatusOr<Fit> MinimizeFitness(const FitnessFunction& fitness, double low,
                                    double high, double tolerance);

}  // namespace himag

#endif  // HIMAG_ENGINE_LAMBDACC_FITNESS_H_
