// The parts of bench_quality. Each prints Markdown tables, and needs the public
// data.

#ifndef HIMAG_BENCH_QUALITY_PARTS_H_
#define HIMAG_BENCH_QUALITY_PARTS_H_

#include <string_view>

namespace himag::bench {

void MeasurePrecision();
void MeasureLeiden();
void MeasureLearning();
void MeasureEmail();

inline std::string_view Verdict(bool met) { return met ? "met" : "**missed**"; }

}  // namespace himag::bench

#endif  // HIMAG_BENCH_QUALITY_PARTS_H_
