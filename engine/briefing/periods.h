// The period that a briefing is about, and those that it is compared with.

#ifndef HIMAG_ENGINE_BRIEFING_PERIODS_H_
#define HIMAG_ENGINE_BRIEFING_PERIODS_H_

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "engine/data/node_log.h"

namespace himag::briefing {

// Nine periods of one length, in microseconds. They are numbered from the
// oldest, and the last is the one asked for.
struct Periods {
  static constexpr size_t kCount = 9;
  static constexpr size_t kCurrent = kCount - 1;

  int64_t end = 0;     // The current period ends before this.
  int64_t length = 1;  // Positive, and at most 10,000 years.

  int64_t StartOf(size_t period) const {
    return end - length * static_cast<int64_t>(kCount - period);
  }
  int64_t EndOf(size_t period) const { return StartOf(period) + length; }

  // The period that `time` lies in, if any.
  std::optional<size_t> Find(int64_t time) const {
    if (time < StartOf(0) || time >= end) return std::nullopt;
    return (time - StartOf(0)) / length;
  }
};

// A count for each of the Periods.
using Timeline = std::array<uint32_t, Periods::kCount>;

// How unlikely a count of `observed` is where `expected`, which is positive,
// are usual: the log-likelihood ratio under Poisson's law. It is made negative
// if there are fewer than expected.
inline double Surprise(double observed, double expected) {
  if (observed == 0) return -expected;
  const double ratio =
      observed * std::log(observed / expected) - (observed - expected);
  return observed < expected ? -ratio : ratio;
}

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_PERIODS_H_
