#include "engine/lambdacc/simplex.h"

#include <ClpEventHandler.hpp>
#include <ClpSimplex.hpp>
#include <CoinError.hpp>
#include <cstdlib>
#include <numeric>

#include "util/status.h"

// LAPACK calls this, which is meant to be replaced, if CLP passes it an invalid
// argument. Its own version would bring in the Fortran runtime.
extern "C" void xerbla_(const char* routine, const int* argument,
                        size_t length) {
  fmt::print(stderr, "invalid argument {} of LAPACK's {}\n", *argument,
             std::string_view(routine, length));
  std::abort();
}

namespace himag {
namespace {

// Charges each iteration to the budget, and stops the solver on an error.
class Meter final : public ClpEventHandler {
 public:
  Meter(StepBudget& budget, absl::Status& status)
      : budget_(budget), status_(status) {}

  int event(Event kind) override {
    if (kind != endOfIteration) return -1;
    status_.Update(budget_.Spend(model_->numberRows()));
    return status_.ok() ? -1 : 0;
  }
  ClpEventHandler* clone() const override { return new Meter(*this); }

 private:
  StepBudget& budget_;
  absl::Status& status_;
};

// The program so far. A pair gets a column with the first row that names it.
// Until then its own price settles it.
class Restriction {
 public:
  explicit Restriction(std::span<const double> prices)
      : prices_(prices), columns_(prices.size(), -1) {
    for (const double price : prices) y_.push_back(price < 0 ? 1 : 0);
    solver_.setLogLevel(0);
    solver_.scaling(0);
    solver_.setPerturbation(50);  // The program is highly degenerate.
  }

  const std::vector<double>& y() const { return y_; }

  void Add(std::span<const Triangle> rows) {
    std::vector<double> new_prices;
    std::vector<CoinBigIndex> starts = {0};
    std::vector<int> entries;
    std::vector<double> factors;
    for (const Triangle& row : rows) {
      for (const uint32_t pair : {row.left, row.right, row.base}) {
        if (columns_[pair] < 0) {
          columns_[pair] = solver_.numberColumns() + new_prices.size();
          new_prices.push_back(prices_[pair]);
        }
        entries.push_back(columns_[pair]);
        factors.push_back(pair == row.base ? -1 : 1);
      }
      starts.push_back(static_cast<CoinBigIndex>(entries.size()));
    }
    // CLP takes a missing lower bound as 0 for a column, and none for a row.
    const std::vector<double> ones(entries.size(), 1);
    const std::vector<CoinBigIndex> empty(new_prices.size() + 1, 0);
    solver_.addColumns(static_cast<int>(new_prices.size()), nullptr,
                       ones.data(), new_prices.data(), empty.data(), nullptr,
                       nullptr);
    solver_.addRows(static_cast<int>(rows.size()), nullptr, ones.data(),
                    starts.data(), entries.data(), factors.data());
  }

  absl::Status Solve(StepBudget& budget) {
    absl::Status status;
    const Meter meter(budget, status);
    solver_.passInEventHandler(&meter);
    try {
      solver_.dual();
    } catch (const CoinError& error) {
      return Internal("CLP failed: {}", error.message());
    }
    RETURN_IF_ERROR(status);
    if (!solver_.isProvenOptimal()) {
      return Internal("CLP ended with status {}", solver_.status());
    }
    for (size_t pair = 0; pair < y_.size(); ++pair) {
      if (columns_[pair] >= 0) {
        y_[pair] = solver_.getColSolution()[columns_[pair]];
      }
    }
    return absl::OkStatus();
  }

 private:
  const std::span<const double> prices_;
  std::vector<int> columns_;  // By pair; -1 for none.
  std::vector<double> y_;
  ClpSimplex solver_;
};

}  // namespace

absl::StatusOr<double> SolveBySimplex(const Relaxation& program,
                                      StepBudget& budget) {
  Restriction restriction(program.prices());
  while (true) {
    RETURN_IF_ERROR(budget.Spend(program.scan_steps()));
    const std::vector<Triangle> rows = program.Violated(restriction.y());
    if (rows.empty()) break;
    restriction.Add(rows);
    RETURN_IF_ERROR(restriction.Solve(budget));
  }
  return std::inner_product(program.prices().begin(), program.prices().end(),
                            restriction.y().begin(), program.offset());
}

}  // namespace himag
