#include "client/command/printing/activity.h"

#include <algorithm>
#include <cmath>

#include "client/command/printing/results.h"

namespace himag::command {

std::string ProfileOf(const v1::Cluster& cluster) {
  const v1::Activity::Profile profile = cluster.activity().profile();
  if (profile == v1::Activity::PROFILE_UNSPECIFIED) return "";
  return WordOf(v1::Activity::Profile_Name(profile));
}

std::optional<double> EngagementOf(const v1::Cluster& cluster) {
  return NumberIf(cluster.activity().has_engagement(),
                  cluster.activity().engagement());
}

std::string Sparkline(std::span<const int64_t> counts) {
  constexpr std::string_view kBlocks[] = {"▁", "▂", "▃", "▄",
                                          "▅", "▆", "▇", "█"};
  constexpr double kTallest = std::size(kBlocks) - 1;
  int64_t highest = 1;
  for (const int64_t count : counts) highest = std::max(highest, count);
  std::string line;
  for (const int64_t count : counts) {
    line += kBlocks[std::lround(kTallest * count / highest)];
  }
  return line;
}

std::string Rounded(std::optional<double> number) {
  if (!number) return "";
  if (std::abs(*number) < 1)
    return fmt::format("{:g}", std::round(10 * *number) / 10);
  if (std::abs(*number) >= 1e15) return fmt::format("{:.2e}", *number);
  return Grouped(std::llround(*number));
}

std::vector<std::string> ActivityColumns(bool topics,
                                         std::vector<std::string> before) {
  before.insert(before.end(),
                {"profile", "voices", "new_posts", "new_voices", "usual_posts",
                 "momentum", "engagement", "timeline", "hidden"});
  if (!topics) before.emplace_back("name");
  return before;
}

void PrintActivity(bool topics, const v1::Cluster& cluster,
                   files::RowPrinter& printer) {
  const v1::Activity& activity = cluster.activity();
  PrintText(ProfileOf(cluster), printer);
  PrintCountIf(cluster.has_activity(), activity.voice_count(), printer);
  const bool timed = HasTimeline(cluster);
  PrintCountIf(timed, activity.new_post_count(), printer);
  PrintCountIf(timed, activity.new_voice_count(), printer)
      .Number(NumberIf(timed, activity.usual_post_count()))
      .Number(NumberIf(timed, activity.momentum()))
      .Number(EngagementOf(cluster))
      .Integers(Span(activity.timeline()))
      .Bool(cluster.hidden());
  if (!topics) PrintText(cluster.title(), printer);
}

}  // namespace himag::command
