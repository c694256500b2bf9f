// The speed benchmarks. docs/performance.md has their method and figures.

#ifndef HIMAG_BENCH_SPEED_SUITE_H_
#define HIMAG_BENCH_SPEED_SUITE_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "bench/support/data.h"
#include "bench/support/processes.h"

namespace himag::bench {

// The posts that most benchmarks use: Copenhagen's, or else generated ones.
struct City {
  std::string path;  // A CSV file of them.
  std::vector<v1::Post> posts;
  // The last full week, which follows all posts before it.
  size_t week_begin = 0;
  size_t week_end = 0;
};

struct Suite : Site {
  int threads = 1;
  City city;
};

// Each prints the rows of one table.
void MeasureEngine(const Suite& suite);
void MeasureStages(const Suite& suite);
void MeasureCommand(const Suite& suite);
void MeasureWeek(const Suite& suite);
void MeasureTenCities(const Suite& suite);
void MeasureSegment(const Suite& suite);
void MeasureLookups(const Suite& suite);

// Rows of that table.
struct Side {
  std::string what;
  double seconds;
};
// `work` should be at least `times` faster than `baseline`.
void ReportFaster(const Side& work, const Side& baseline, double times);
// `work` should take at most `times` as long as `baseline`.
void ReportWithin(const Side& work, const Side& baseline, double times);
// A figure that should be at most `limit`.
void ReportAtMost(std::string_view what, double value, double limit,
                  std::string_view unit);
// For the record.
void Report(const Side& work, const Side& baseline);

void WriteCsv(const std::vector<v1::Post>& posts, const std::string& path);

}  // namespace himag::bench

#endif  // HIMAG_BENCH_SPEED_SUITE_H_
