// The linear-programming relaxation of LambdaCC, whose optimum bounds the cost
// of every clustering from below.
//
// It has a variable y in [0, 1] for how far each pair is together, and the
// triangle inequalities y(i,k) + y(k,j) - y(i,j) <= 1. Those in which (i,k) is
// an edge give the same optimum as all, and few of them bind, so the solvers
// add them as they are violated.

#ifndef HIMAG_ENGINE_LAMBDACC_RELAXATION_H_
#define HIMAG_ENGINE_LAMBDACC_RELAXATION_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "engine/context.h"
#include "engine/lambdacc/objective.h"

namespace himag {

// Numbers the pairs of different nodes from 0.
inline uint32_t PairIndex(uint32_t a, uint32_t b) {
  const uint32_t high = std::max(a, b);
  return high * (high - 1) / 2 + std::min(a, b);
}

// The inequality y[left] + y[right] - y[base] <= 1, over pair indexes.
struct Triangle {
  uint32_t left;
  uint32_t right;
  uint32_t base;
};

// The program for one λ.
class Relaxation {
 public:
  // About the steps of one call of Violated() or FeasibleCost().
  static double ScanSteps(const Network& network) {
    return network.size() * (network.arcs() + 10.0 * network.size());
  }

  // `objective` has fewer than 65,536 nodes, and must outlive this.
  Relaxation(const Objective& objective, double lambda);

  // The cost of y is offset() plus its dot product with prices().
  double offset() const { return offset_; }
  const std::vector<double>& prices() const { return prices_; }

  // For each pair in turn as the base, the inequality that `y` violates most,
  // if by more than a solver's rounding.
  std::vector<Triangle> Violated(std::span<const double> y) const;

  // The cost of the feasible point in which edges are as far apart as in `y`,
  // or less, and other pairs as far as that allows. No optimum is above it.
  double FeasibleCost(std::span<const double> y) const;

  uint64_t scan_steps() const { return ScanSteps(network_); }

 private:
  const Network& network_;
  double offset_;
  std::vector<double> prices_;
};

// Limits a solver's effort. Unlike a time limit, a count of steps gives the
// same result on every machine. A step takes a few nanoseconds.
class StepBudget {
 public:
  StepBudget(uint64_t steps, const Context& context)
      : steps_(steps), context_(context) {}

  // OUT_OF_RANGE once the steps have run out, or the context's error.
  absl::Status Spend(uint64_t steps);

 private:
  const uint64_t steps_;
  const Context& context_;
  uint64_t spent_ = 0;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_LAMBDACC_RELAXATION_H_
