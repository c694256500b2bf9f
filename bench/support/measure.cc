#include "bench/support/measure.h"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>

namespace himag::bench {

void Must(const absl::Status& status) { Check(status.ok(), MessageOf(status)); }

void Check(bool holds, std::string_view what) {
  if (holds) return;
  fmt::print(stderr, "the benchmark failed: {}\n", what);
  std::fflush(stdout);
  std::_Exit(1);
}

double Seconds(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
      .count();
}

double Best(int runs, const std::function<double()>& measure) {
  double best = measure();
  for (int run = 1; run < runs; ++run) best = std::min(best, measure());
  return best;
}

double BestSeconds(int runs, const std::function<void()>& work) {
  return Best(runs, [&] { return Seconds(work); });
}

std::string FormatSeconds(double seconds) {
  if (seconds >= 1) return fmt::format("{:.2f} s", seconds);
  if (seconds >= 1e-3) return fmt::format("{:.1f} ms", seconds * 1e3);
  if (seconds >= 1e-6) return fmt::format("{:.0f} µs", seconds * 1e6);
  return fmt::format("{:.0f} ns", seconds * 1e9);
}

void PrintHead(std::string_view cells) {
  fmt::print("\n| {} |\n|", cells);
  for (auto i = std::ranges::count(cells, '|'); i >= 0; --i) fmt::print("---|");
  fmt::print("\n");
}

}  // namespace himag::bench
