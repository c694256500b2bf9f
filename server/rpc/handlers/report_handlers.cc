// The whole briefing in one reply.

#include <algorithm>

#include "server/queries/cluster_activity.h"
#include "server/rpc/kept_answers.h"
#include "server/rpc/messages/briefing_lists.h"
#include "server/rpc/messages/events.h"
#include "server/rpc/rpc_table.h"

namespace himag::rpc {
namespace {

struct ReportLimits {
  size_t items;
  size_t topics;
};

absl::StatusOr<ReportLimits> LimitsOfReport(const v1::GetReportRequest& request,
                                            int most) {
  constexpr int kDefaultLimit = 10;
  if (request.limit() < 0 || request.topic_limit() < 0)
    return InvalidArgument("`limit` and `topic_limit` cannot be negative");
  const int items = request.limit() == 0 ? kDefaultLimit : request.limit();
  const int topics = request.topic_limit() == 0 ? items : request.topic_limit();
  return ReportLimits{static_cast<size_t>(std::min(items, most)),
                      static_cast<size_t>(std::min(topics, most))};
}

template <typename T>
std::span<const T> FirstItems(const std::vector<T>& items, size_t limit) {
  return std::span(items).first(std::min(limit, items.size()));
}

absl::Status AddReportTrends(const BriefingScope& scope,
                             const HiddenPosts& hidden, size_t limit,
                             v1::Report& report) {
  if (!scope.has_period) return absl::OkStatus();
  const briefing::PostsByPeriod posts = ShownPostsByPeriod(scope, hidden);
  for (const auto& period : posts) report.add_timeline(period.size());
  ASSIGN_OR_RETURN(const std::vector<briefing::Trend> trends,
                   RankTrends(scope, posts, *report.mutable_basis()));
  for (const briefing::Trend& trend : FirstItems(trends, limit))
    RETURN_IF_ERROR(FillTrend(scope, trend, *report.add_trends()));
  return absl::OkStatus();
}

absl::Status AddReportTopics(const BriefingScope& scope,
                             const HiddenPosts& hidden, ReportLimits limits,
                             v1::Report& report) {
  // One or two accounts that post again are no rise.
  constexpr uint32_t kLeastRisingVoices = 3;
  constexpr double kLeastMomentum = 2;  // Chance often gives less.
  const SnapshotView& view = *scope.target.view;
  std::vector<uint32_t> selected;
  for (uint32_t index = 0; index < view.hierarchy().clusters.size(); ++index) {
    if (view.hierarchy().clusters[index].selected &&
        !hidden.RemoveFrom(view.MembersOf(index)).empty()) {
      selected.push_back(index);
    }
  }
  ASSIGN_OR_RETURN(std::vector<ActiveCluster> topics,
                   MeasureClusters(scope.posts, scope.curation(), scope.periods,
                                   selected, {}));
  SortByActivity(ActivityOrder::kNewVoices, topics);
  for (const ActiveCluster& topic : FirstItems(topics, limits.topics)) {
    RETURN_IF_ERROR(
        DescribeActiveCluster(scope, topic.cluster, *report.add_topics()));
  }
  std::erase_if(topics, [](const ActiveCluster& topic) {
    return topic.activity.momentum < kLeastMomentum ||
           topic.activity.new_voices < kLeastRisingVoices;
  });
  SortByActivity(ActivityOrder::kMomentum, topics);
  for (const ActiveCluster& topic : FirstItems(topics, limits.items)) {
    RETURN_IF_ERROR(
        DescribeActiveCluster(scope, topic.cluster, *report.add_rising()));
  }
  return absl::OkStatus();
}

absl::Status FillReport(const BriefingScope& scope, ReportLimits limits,
                        v1::Report& report) {
  ASSIGN_OR_RETURN(const Reservation memory, scope.posts.ClaimForAnswer());
  const HiddenPosts hidden(scope.curation(), *scope.target.view, {});
  const std::vector<uint32_t> shown = hidden.RemoveFrom(scope.counted());
  const Needs needs = {.topics = true,
                       .authors = true,
                       .times = true,
                       .history = true,
                       .likes = true,
                       .followers = true};
  *report.mutable_basis() = MakeBasis(scope, shown.size(), needs);
  report.set_voice_count(scope.facts().CountVoices(shown));
  RETURN_IF_ERROR(AddReportTrends(scope, hidden, limits.items, report));
  RETURN_IF_ERROR(AddReportTopics(scope, hidden, limits, report));

  const std::vector<briefing::Influencer> influencers = RankInfluencers(
      scope.facts(), scope.counted(), shown,
      {.order = briefing::InfluencerQuery::Order::kTotalEngagement});
  for (const auto& entry : FirstItems(influencers, limits.items))
    RETURN_IF_ERROR(FillInfluencer(scope, entry, *report.add_influencers()));

  const auto describe = [&](uint32_t cluster, v1::Cluster& out) {
    return DescribeActiveCluster(scope, cluster, out);
  };
  return FillEvents(scope.target, limits.items, describe, report);
}

absl::Status GetReport(const Call& call, const v1::GetReportRequest& request,
                       v1::Report& response) {
  ASSIGN_OR_RETURN(const ReportLimits limits,
                   LimitsOfReport(request, call.limits().max_page_size));
  ASSIGN_OR_RETURN(const Target target, call.FindPosts(request.parent()));
  ASSIGN_OR_RETURN(const BriefingScope scope,
                   BriefingScope::Of(call, target, PeriodFields::Of(request),
                                     BriefingScope::Default::kLastWeek));
  return ReplyOnce(target, scope.periods.end, request, response,
                   [&] { return FillReport(scope, limits, response); });
}

}  // namespace

void AddReportHandlers(RpcTable& table) {
  table.Add(kBriefingService, "GetReport", Access::kRead, GetReport);
}

}  // namespace himag::rpc
