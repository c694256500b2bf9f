#include "engine/lambdacc/fitness.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <numeric>

#include "util/status.h"

namespace himag {
namespace {

// Fitnesses that differ by less than this share are level.
constexpr double kLevel = 1e-7;
// A cost below this is rounding error.
constexpr double kNoCost = 1e-9;

// What is known of a fitness function, by the logarithm of the resolution.
class Samples {
 public:
  Samples(const FitnessFunction& fitness, double low, double high)
      : fitness_(fitness), low_(std::log(low)), high_(std::log(high)) {}

  absl::Status Take(double place) {
    ASSIGN_OR_RETURN(values_[place], fitness_(std::exp(place)));
    return absl::OkStatus();
  }

  Fit At(double place) const { return {std::exp(place), values_.at(place)}; }

  // The minimum lies between `before` and `after`. The best samples reach from
  // `first` to `last`.
  struct Bracket {
    double before, first, last, after;
  };

  Bracket Best() const {
    double least = std::numeric_limits<double>::infinity();
    for (const auto& [place, value] : values_) least = std::min(least, value);
    const auto is_best = [&](const auto& sample) {
      return sample.second <= least * (1 + kLevel);
    };
    const auto first = std::find_if(values_.begin(), values_.end(), is_best);
    const auto last = std::find_if(values_.rbegin(), values_.rend(), is_best);
    return {first == values_.begin() ? low_ : std::prev(first)->first,
            first->first, last->first,
            last == values_.rbegin() ? high_ : std::prev(last)->first};
  }

 private:
  const FitnessFunction& fitness_;
  const double low_;
  const double high_;
  std::map<double, double> values_;
};

}  // namespace

double FitnessOf(double cost, double bound) {
  if (bound > kNoCost) return cost / bound;
  return cost > kNoCost ? std::numeric_limits<double>::infinity() : 1;
}

absl::StatusOr<Fit> MinimizeFitness(const FitnessFunction& fitness, double low,
                                    double high, double tolerance) {
  // A golden-section search, which needs fewer samples than the paper's
  // bisection. On a level minimum it goes on to find both ends.
  constexpr double kStep = 2 - std::numbers::phi;
  Samples samples(fitness, low, high);
  RETURN_IF_ERROR(
      samples.Take(std::lerp(std::log(high), std::log(low), kStep)));
  while (true) {
    const auto [before, first, last, after] = samples.Best();
    if (std::max(first - before, after - last) <= tolerance) {
      const double middle = std::midpoint(first, last);
      if (first == last) return samples.At(first);
      RETURN_IF_ERROR(samples.Take(middle));
      // Two samples may be level on either side of a lower minimum.
      const Samples::Bracket now = samples.Best();
      if (now.first == now.last) continue;
      const bool level = samples.At(middle).fitness <=
                         samples.At(first).fitness * (1 + kLevel);
      return samples.At(level ? middle : first);
    }
    RETURN_IF_ERROR(samples.Take(first - before > after - last
                                     ? std::lerp(first, before, kStep)
                                     : std::lerp(last, after, kStep)));
  }
}

}  // namespace himag
