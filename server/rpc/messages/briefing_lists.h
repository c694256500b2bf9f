// The messages of trends and influencers, for their own lists and the report.

#ifndef HIMAG_SERVER_RPC_MESSAGES_BRIEFING_LISTS_H_
#define HIMAG_SERVER_RPC_MESSAGES_BRIEFING_LISTS_H_

#include <vector>

#include "absl/status/statusor.h"
#include "engine/briefing/influencers.h"
#include "engine/briefing/trends.h"
#include "himag/v1/briefing.pb.h"
#include "server/rpc/messages/briefing_scope.h"

namespace himag::rpc {

// The posts of the scope's periods that are not `hidden`.
briefing::PostsByPeriod ShownPostsByPeriod(const BriefingScope& scope,
                                           const HiddenPosts& hidden);

// Adds to `basis` a warning for each tag that is left out as a new source.
absl::StatusOr<std::vector<briefing::Trend>> RankTrends(
    const BriefingScope& scope, const briefing::PostsByPeriod& posts,
    v1::Basis& basis);

absl::Status FillTrend(const BriefingScope& scope, const briefing::Trend& trend,
                       v1::Trend& out);
absl::Status FillInfluencer(const BriefingScope& scope,
                            const briefing::Influencer& influencer,
                            v1::Influencer& out);

// Names the topics of trends or influencers ahead, so that no later page has
// to.
template <typename Item>
absl::Status NameTopicsOf(const BriefingScope& scope,
                          const std::vector<Item>& items) {
  const SnapshotView& view = *scope.target.view;
  if (!HasTopicNames(view.record())) return absl::OkStatus();
  for (const Item& item : items) {
    const uint32_t topic = MainClusterOf(view, item.posts);
    if (topic != kNone) RETURN_IF_ERROR(scope.posts.NameOf(topic).status());
  }
  return absl::OkStatus();
}

}  // namespace himag::rpc

#endif  // HIMAG_SERVER_RPC_MESSAGES_BRIEFING_LISTS_H_
