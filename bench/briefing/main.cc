// Measures the answers of the briefing on public posts, and their speed.
//
// Usage: bench_briefing [trends | suggestions | speed]...

#include <filesystem>
#include <map>
#include <string_view>

#include "bench/briefing/parts.h"
#include "bench/support/data.h"
#include "bench/support/measure.h"

int main(int argc, char** argv) {
  namespace bench = himag::bench;
  const std::map<std::string_view, decltype(&bench::MeasureTrends)> parts = {
      {"trends", bench::MeasureTrends},
      {"suggestions", bench::MeasureSuggestions},
      {"speed", bench::MeasureBriefingSpeed}};
  std::vector<std::string_view> names(argv + 1, argv + argc);
  if (names.empty()) names = {"trends", "suggestions", "speed"};
  for (const std::string_view name : names)
    bench::Check(parts.contains(name), "use trends, suggestions or speed");
  if (!bench::HavePublicData()) {
    fmt::print("The briefing is skipped: set HIMAG_SHARED_DIR.\n");
    return 0;
  }
  const auto posts =
      bench::ReadPosts(bench::PublicData("posts/copenhagen-captions.csv.gz"));
  const bench::Site site = bench::MakeSite();
  for (const std::string_view name : names) parts.at(name)(site, posts);
  std::filesystem::remove_all(site.scratch_dir);
  return 0;
}
