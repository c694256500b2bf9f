// Filtering and ranking clusters by what their posts say and do.

#ifndef HIMAG_SERVER_QUERIES_CLUSTER_ACTIVITY_H_
#define HIMAG_SERVER_QUERIES_CLUSTER_ACTIVITY_H_

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/briefing/activity.h"
#include "server/queries/briefing_posts.h"

namespace himag {

// A field that is empty lets every cluster pass.
struct ActivityFilter {
  std::optional<briefing::Profile> profile;
  // Some member was posted at most so many microseconds before the period ends.
  std::optional<int64_t> active_within;
  std::string_view about;  // A fifth of the members are about this.
};

struct ActiveCluster {
  uint32_t cluster;
  briefing::Activity activity;
};

// Those of `clusters` that pass `filter`, in their order, with the activity of
// their ShownMembersOf().
absl::StatusOr<std::vector<ActiveCluster>> MeasureClusters(
    const BriefingPosts& posts, const Curation& curation,
    const briefing::Periods& periods, const std::vector<uint32_t>& clusters,
    const ActivityFilter& filter);

enum class ActivityOrder { kMomentum, kVoices, kNewVoices, kEngagement };

// Puts the highest in `order` first, and then those with the most voices.
void SortByActivity(ActivityOrder order, std::vector<ActiveCluster>& clusters);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_CLUSTER_ACTIVITY_H_
