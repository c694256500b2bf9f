#include "engine/lambdacc/primal_dual.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "util/status.h"

namespace himag {

// Drops the rows that carry no dual and have slack, and adds those violated.
void PrimalDualSolver::UpdateRows(const Relaxation& program) {
  constexpr double kSlack = 0.02;
  std::vector<Triangle> rows;
  std::vector<double> duals;
  size_t old = 0;
  const auto keep_through = [&](uint32_t base) {
    for (; old < rows_.size() && rows_[old].base <= base; ++old) {
      const Triangle& row = rows_[old];
      const double sum = y_[row.left] + y_[row.right] - y_[row.base];
      if (duals_[old] == 0 && sum < 1 - kSlack) continue;
      rows.push_back(row);
      duals.push_back(duals_[old]);
    }
  };
  for (const Triangle& row : program.Violated(y_)) {
    keep_through(row.base);
    bool known = false;
    for (size_t i = rows.size(); i > 0 && rows[i - 1].base == row.base; --i) {
      known |= rows[i - 1].left == row.left;
    }
    if (known) continue;
    rows.push_back(row);
    duals.push_back(0);
  }
  keep_through(kNone);
  rows_ = std::move(rows);
  duals_ = std::move(duals);
}

void PrimalDualSolver::ReducePrices(const Relaxation& program,
                                    std::vector<double>& reduced) const {
  reduced = program.prices();
  for (size_t i = 0; i < rows_.size(); ++i) {
    const double dual = duals_[i];
    reduced[rows_[i].left] += dual;
    reduced[rows_[i].right] += dual;
    reduced[rows_[i].base] -= dual;
  }
}

double PrimalDualSolver::DualBound(const Relaxation& program) const {
  std::vector<double> reduced;
  ReducePrices(program, reduced);
  double bound =
      program.offset() - std::accumulate(duals_.begin(), duals_.end(), 0.0);
  for (const double price : reduced) bound += std::min(0.0, price);
  return bound;
}

absl::Status PrimalDualSolver::Iterate(const Relaxation& program,
                                       int iterations, StepBudget& budget) {
  // A row's dual is on the scale of its base's price. Any positive dual steps
  // converge, if each primal step is the inverse of three times their sum.
  const std::vector<double>& prices = program.prices();
  double mean = 0;
  for (const double price : prices) mean += std::abs(price) / prices.size();
  std::vector<double> dual_steps;
  std::vector<double> steps(y_.size(), 1e-9 * mean);
  for (const Triangle& row : rows_) {
    dual_steps.push_back(0.25 * (std::abs(prices[row.base]) + mean / 10));
    for (const uint32_t pair : {row.left, row.right, row.base}) {
      steps[pair] += 3 * dual_steps.back();
    }
  }
  for (double& step : steps) step = 1 / step;

  const std::vector<double> first_y = y_;
  const std::vector<double> first_duals = duals_;
  std::vector<double> reflected;
  for (int k = 1; k <= iterations; ++k) {
    RETURN_IF_ERROR(budget.Spend(y_.size() + 2 * rows_.size()));
    // Halpern's step blends the reflection with the start. The last is a plain
    // step, halfway to the reflection, which is within the bounds.
    const bool last = k == iterations;
    const double pull = 1.0 / (k + 1);
    ReducePrices(program, reflected);
    for (size_t pair = 0; pair < y_.size(); ++pair) {
      const double next = std::min(
          std::max(y_[pair] - steps[pair] * reflected[pair], 0.0), 1.0);
      reflected[pair] = 2 * next - y_[pair];
      y_[pair] =
          last ? next : (1 - pull) * reflected[pair] + pull * first_y[pair];
    }
    for (size_t i = 0; i < rows_.size(); ++i) {
      const auto [left, right, base] = rows_[i];
      const double excess =
          reflected[left] + reflected[right] - reflected[base] - 1;
      const double raw = duals_[i] + dual_steps[i] * excess;
      const double next = (raw + std::abs(raw)) / 2;
      duals_[i] =
          last ? next
               : (1 - pull) * (2 * next - duals_[i]) + pull * first_duals[i];
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<double> PrimalDualSolver::Solve(const Relaxation& program,
                                               StepBudget& budget) {
  y_.resize(program.prices().size());
  double lower = 0;
  double upper = std::numeric_limits<double>::infinity();
  for (int round = 1;; ++round) {
    RETURN_IF_ERROR(budget.Spend(2 * program.scan_steps()));
    UpdateRows(program);
    RETURN_IF_ERROR(Iterate(program, 20 + 5 * round, budget));
    lower = std::max(lower, DualBound(program));
    upper = std::min(upper, program.FeasibleCost(y_));
    // The last digits come slowly, and on a large graph cost too much.
    const bool tired = round >= 10 && rows_.size() > kManyRows;
    if (upper - lower <= (tired ? kLooseGap : kGap) * upper + 1e-10)
      return lower;
  }
}

}  // namespace himag
