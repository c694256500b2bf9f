// Usage: bench_quality [PART...]

#include <algorithm>
#include <cstdio>
#include <vector>

#include "bench/quality/parts.h"
#include "bench/support/data.h"
#include "bench/support/measure.h"

int main(int argc, char** argv) {
  namespace bench = himag::bench;
  if (!bench::HavePublicData()) {
    fmt::print("Skipped: set HIMAG_SHARED_DIR to the public data.\n");
    return 0;
  }
  using Part = std::pair<std::string_view, void (*)()>;
  const std::vector<Part> parts = {{"precision", bench::MeasurePrecision},
                                   {"leiden", bench::MeasureLeiden},
                                   {"learning", bench::MeasureLearning},
                                   {"email", bench::MeasureEmail}};
  std::vector<Part> wanted = argc > 1 ? std::vector<Part>() : parts;
  for (int i = 1; i < argc; ++i) {
    const auto found = std::ranges::find(parts, argv[i], &Part::first);
    bench::Check(found != parts.end(),
                 "the parts are precision, leiden, learning and email");
    wanted.push_back(*found);
  }
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  for (const auto& [name, measure] : wanted) measure();
}
