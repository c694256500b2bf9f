#include "server/queries/cluster_activity.h"

#include <algorithm>
#include <tuple>

#include "util/status.h"

namespace himag {

absl::StatusOr<std::vector<ActiveCluster>> MeasureClusters(
    const BriefingPosts& posts, const Curation& curation,
    const briefing::Periods& periods, const std::vector<uint32_t>& clusters,
    const ActivityFilter& filter) {
  const briefing::PostFacts& facts = posts.facts();
  std::vector<bool> on_subject;
  if (!filter.about.empty()) {
    ASSIGN_OR_RETURN(on_subject, posts.PostsAbout(filter.about));
  }
  const auto is_about = [&](briefing::PostList members) {
    const size_t matches = std::ranges::count_if(
        members, [&](uint32_t node) { return on_subject[node]; });
    return matches > 0 && 5 * matches >= members.size();
  };
  const auto is_recent = [&](uint32_t node) {
    const int64_t time = facts.TimeOf(node);
    return time < periods.end && time >= periods.end - *filter.active_within;
  };

  std::vector<ActiveCluster> measured;
  for (const uint32_t cluster : clusters) {
    RETURN_IF_ERROR(posts.context().Progress("measuring clusters", 0));
    const std::vector<uint32_t> members =
        ShownMembersOf(curation, posts.view(), cluster);
    if (!filter.about.empty() && !is_about(members)) continue;
    if (filter.active_within && std::ranges::none_of(members, is_recent))
      continue;
    const briefing::Activity activity = ActivityOf(facts, periods, members);
    if (filter.profile.value_or(activity.profile) == activity.profile)
      measured.push_back({cluster, activity});
  }
  return measured;
}

void SortByActivity(ActivityOrder order, std::vector<ActiveCluster>& clusters) {
  std::ranges::sort(clusters, {}, [&](const ActiveCluster& entry) {
    const briefing::Activity& activity = entry.activity;
    double figure = activity.voices;
    if (order == ActivityOrder::kMomentum) figure = activity.momentum;
    if (order == ActivityOrder::kNewVoices) figure = activity.new_voices;
    if (order == ActivityOrder::kEngagement)
      figure = activity.engagement.value_or(-1);
    return std::tuple(-figure, -int64_t{activity.voices}, entry.cluster);
  });
}

}  // namespace himag
