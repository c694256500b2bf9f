// The parts of the benchmark of the briefing.

#ifndef HIMAG_BENCH_BRIEFING_PARTS_H_
#define HIMAG_BENCH_BRIEFING_PARTS_H_

#include <vector>

#include "bench/support/processes.h"
#include "himag/v1/graphs.pb.h"

namespace himag::bench {

// `posts` are Copenhagen's captions, oldest first.
void MeasureTrends(const Site& site, const std::vector<v1::Post>& posts);
void MeasureSuggestions(const Site& site, const std::vector<v1::Post>& posts);
void MeasureBriefingSpeed(const Site& site, const std::vector<v1::Post>& posts);

}  // namespace himag::bench

#endif  // HIMAG_BENCH_BRIEFING_PARTS_H_
