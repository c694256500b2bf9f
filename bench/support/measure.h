// Timing and reporting. A benchmark has nothing to recover, so errors end it.

#ifndef HIMAG_BENCH_SUPPORT_MEASURE_H_
#define HIMAG_BENCH_SUPPORT_MEASURE_H_

#include <functional>
#include <string>
#include <string_view>

#include "util/status.h"

namespace himag::bench {

void Must(const absl::Status& status);

template <typename T>
T Must(absl::StatusOr<T> result) {
  Must(result.status());
  return *std::move(result);
}

// Ends the benchmark unless `holds`: a wrong answer has no speed.
void Check(bool holds, std::string_view what);

double Seconds(const std::function<void()>& work);

// The least of `runs` results of `measure`. Other processes only ever add time.
double Best(int runs, const std::function<double()>& measure);
double BestSeconds(int runs, const std::function<void()>& work);

// Such as "12.3 ms".
std::string FormatSeconds(double seconds);

// Prints the head of a Markdown table, with cells separated by " | ".
void PrintHead(std::string_view cells);

}  // namespace himag::bench

#endif  // HIMAG_BENCH_SUPPORT_MEASURE_H_
