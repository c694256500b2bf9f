// Usage: bench_speed [PART...]

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <thread>

#include "absl/strings/str_replace.h"
#include "bench/speed/suite.h"
#include "bench/support/measure.h"

namespace himag::bench {
namespace {

constexpr int64_t kWeek = int64_t{7} * 24 * 60 * 60;

void PrintRow(const Side& work, const Side& baseline, std::string_view ratio,
              std::string_view target) {
  fmt::print("| {} | {} | {} | {} | {} | {} |\n", work.what,
             FormatSeconds(work.seconds), baseline.what,
             FormatSeconds(baseline.seconds), ratio, target);
}

std::string Verdict(std::string_view target, bool met) {
  return fmt::format("{}: {}", target, met ? "met" : "**missed**");
}

City MakeCity(const std::string& scratch_dir) {
  City city;
  if (HavePublicData()) {
    city.path = PublicData("posts/copenhagen.csv");
    city.posts = ReadPosts(city.path);
  } else {
    city.path = scratch_dir + "/city.csv";
    city.posts =
        GeneratePosts({.posts = 65'000, .weeks = 22, .density = 0.0005});
    WriteCsv(city.posts, city.path);
  }
  // Weeks start on Mondays, and 1970 began on a Thursday.
  const auto week_of = [](const v1::Post& post) {
    return (post.post_time().seconds() + kWeek * 3 / 7) / kWeek;
  };
  const int64_t last_week = week_of(city.posts.back());
  const auto start_of = [&](int64_t week) {
    return std::ranges::lower_bound(city.posts, week, {}, week_of) -
           city.posts.begin();
  };
  city.week_begin = start_of(last_week - 1);
  city.week_end = start_of(last_week);
  return city;
}

}  // namespace

void ReportFaster(const Side& work, const Side& baseline, double times) {
  const double ratio = baseline.seconds / work.seconds;
  PrintRow(work, baseline, fmt::format("{:.2f}× the speed", ratio),
           Verdict(fmt::format("≥ {}", times), ratio >= times));
}

void ReportWithin(const Side& work, const Side& baseline, double times) {
  const double ratio = work.seconds / baseline.seconds;
  PrintRow(work, baseline, fmt::format("{:.2f}× the time", ratio),
           Verdict(fmt::format("≤ {}", times), ratio <= times));
}

void ReportAtMost(std::string_view what, double value, double limit,
                  std::string_view unit) {
  fmt::print("| {} | {:.1f} {} | | | | {} |\n", what, value, unit,
             Verdict(fmt::format("≤ {}", limit), value <= limit));
}

void Report(const Side& work, const Side& baseline) {
  PrintRow(work, baseline,
           fmt::format("{:.3g}× the time", work.seconds / baseline.seconds),
           "");
}

void WriteCsv(const std::vector<v1::Post>& posts, const std::string& path) {
  std::ofstream file(path);
  file << "id,posted_at,author,caption\n";
  for (const v1::Post& post : posts) {
    const absl::Time time = absl::FromUnixSeconds(post.post_time().seconds());
    file << fmt::format("{},{},{},\"{}{}\"\n", post.id(),
                        absl::FormatTime("%FT%TZ", time, absl::UTCTimeZone()),
                        post.author(),
                        absl::StrReplaceAll(post.caption(), {{"\"", "\"\""}}),
                        fmt::join(post.tags(), " "));
  }
  Check(file.flush().good(), "cannot write " + path);
}

}  // namespace himag::bench

int main(int argc, char** argv) {
  namespace bench = himag::bench;
  using Part = std::pair<std::string_view, void (*)(const bench::Suite&)>;
  const std::vector<Part> parts = {
      {"engine", bench::MeasureEngine},   {"command", bench::MeasureCommand},
      {"week", bench::MeasureWeek},       {"ten", bench::MeasureTenCities},
      {"segment", bench::MeasureSegment}, {"lookups", bench::MeasureLookups},
      {"stages", bench::MeasureStages}};
  const std::vector<std::string_view> wanted(argv + 1, argv + argc);
  for (const std::string_view name : wanted) {
    bench::Check(std::ranges::count(parts, name, &Part::first) == 1,
                 "the parts are engine, command, week, ten, segment, lookups "
                 "and stages");
  }

  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  bench::Suite suite{bench::MakeSite(),
                     static_cast<int>(std::thread::hardware_concurrency())};
  suite.city = bench::MakeCity(suite.scratch_dir);
  fmt::print("The city is {} posts, {}. There are {} cores.\n",
             suite.city.posts.size(),
             bench::HavePublicData() ? "from Copenhagen" : "generated",
             suite.threads);
  bench::PrintHead("Work | Measured | Baseline | Measured | Ratio | Target");
  for (const auto& [name, measure] : parts) {
    if (wanted.empty() || std::ranges::count(wanted, name) > 0) measure(suite);
  }
  std::filesystem::remove_all(suite.scratch_dir);
}
