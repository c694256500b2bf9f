#include "server/rpc/messages/briefing_scope.h"

#include <google/protobuf/util/time_util.h>

#include <algorithm>
#include <string>
#include <utility>

#include "engine/briefing/activity.h"
#include "server/rpc/messages/messages.h"

namespace himag::rpc {
namespace {

using briefing::Periods;
using briefing::PostFacts;
using google::protobuf::util::TimeUtil;

constexpr int64_t kMicrosecondsPerSecond = 1'000'000;
constexpr int32_t kNanosecondsPerSecond = 1'000'000'000;

static_assert(v1::Activity::PROFILE_ACCOUNT ==
                  static_cast<int>(briefing::Profile::kAccount) &&
              v1::Activity::PROFILE_CAMPAIGN ==
                  static_cast<int>(briefing::Profile::kCampaign) &&
              v1::Activity::PROFILE_COMMUNITY ==
                  static_cast<int>(briefing::Profile::kCommunity));

absl::StatusOr<int64_t> EndOfPeriod(const google::protobuf::Timestamp& until) {
  if (until.seconds() < TimeUtil::kTimestampMinSeconds ||
      until.seconds() > TimeUtil::kTimestampMaxSeconds || until.nanos() < 0 ||
      until.nanos() >= kNanosecondsPerSecond) {
    return InvalidArgument("`until` is not a time in the years 1 to 9999");
  }
  // Rounded up, since posts are kept to the microsecond.
  return until.seconds() * kMicrosecondsPerSecond +
         (until.nanos() + 999) / 1000;
}

// Just after the newest post that is not in the future.
int64_t DefaultEndOfPeriod(const PostFacts& facts) {
  const int64_t now = Now();
  const briefing::PostList past = facts.Between(kNoTime + 1, now + 1);
  if (!past.empty()) return facts.TimeOf(past.front()) + 1;
  // Whole minutes, so that a repeated request finds the reply that was kept.
  return now - now % (60 * kMicrosecondsPerSecond);
}

// Sets `time`, but not beyond the years that a Timestamp can have.
void SetBoundedTime(int64_t microseconds, google::protobuf::Timestamp& time) {
  constexpr int64_t kFirst =
      TimeUtil::kTimestampMinSeconds * kMicrosecondsPerSecond;
  constexpr int64_t kLast =
      (TimeUtil::kTimestampMaxSeconds + 1) * kMicrosecondsPerSecond - 1;
  SetTime(std::clamp(microseconds, kFirst, kLast), time);
}

void WarnOfTopics(const BriefingScope& scope, v1::Basis& basis) {
  const SnapshotView& view = *scope.target.view;
  if (basis.snapshot().empty()) {
    basis.add_warnings(
        "the graph has no topics or clusters yet; give it a clustering with "
        "the method `topics`, and refresh that");
    return;
  }
  if (!basis.has_topics()) {
    basis.add_warnings(
        "the clusters are not topics; those come from a clustering with the "
        "method `topics`, once it is refreshed");
  } else if (view.record().selected_cluster_count() == 0) {
    basis.add_warnings(
        "no topic was found; that takes three voices with words in common");
  }
  if (view.unseen_post_count() > 0) {
    basis.add_warnings(fmt::format(
        "the clusters lack the {} of the posts that came after the last "
        "refresh; refresh again to place them",
        view.unseen_post_count()));
  }
}

void WarnOfTimes(const BriefingScope& scope, Needs needs, v1::Basis& basis) {
  const PostFacts& facts = scope.facts();
  const size_t untimed = facts.newest_first().size() - facts.timed().size();
  if (facts.timed().empty()) {
    if (needs.times) {
      basis.add_warnings(
          "no post has a time, so all posts count, and nothing can be seen to "
          "rise");
    }
    return;
  }
  if (!scope.has_period) return;
  if (untimed > 0) {
    basis.add_warnings(fmt::format(
        "the period leaves out the {} of the posts without a time", untimed));
  }
  const Periods& periods = scope.periods;
  const auto has_posts = [&](size_t end) {  // Before the period `end`.
    return !facts.Between(periods.StartOf(0), periods.StartOf(end)).empty();
  };
  if (scope.counted().empty()) {
    basis.add_warnings("no post lies in the period; see `until` and `period`");
  } else if (needs.history && !has_posts(Periods::kCurrent)) {
    basis.add_warnings(
        "the periods before have no posts to compare with, so there are no "
        "trends; add earlier posts, or shorten `period`");
  } else if (needs.history && !has_posts(Periods::kCurrent - 1)) {
    basis.add_warnings(
        "only one earlier period has posts to compare with, so small trends "
        "are missed; add earlier posts, or shorten `period`");
  }
}

void WarnOfFields(const PostFacts& facts, Needs needs, v1::Basis& basis) {
  const PostFacts::Coverage& have = facts.coverage();
  const uint32_t unsigned_posts = facts.nodes().size() - have.authors;
  if (needs.authors && have.authors == 0) {
    basis.add_warnings(
        "no post has an author, so there are no influencers, and a voice is a "
        "group of near copies");
  } else if (needs.authors && unsigned_posts > 0) {
    basis.add_warnings(fmt::format(
        "there is no author for {} of the posts; their voices are groups of "
        "near copies",
        unsigned_posts));
  }
  if (needs.likes && have.engagements == 0) {
    basis.add_warnings(
        "no post has a number of likes or comments, so engagement is unknown");
  }
  if (needs.followers && have.authors > 0 && have.followers == 0) {
    basis.add_warnings(
        "no post has a number of followers, so engagement rates are unknown");
  }
}

}  // namespace

absl::StatusOr<int64_t> LengthOf(const google::protobuf::Duration& duration,
                                 std::string_view field) {
  const bool in_range = duration.seconds() >= 0 && duration.nanos() >= 0 &&
                        duration.seconds() <= TimeUtil::kDurationMaxSeconds &&
                        duration.nanos() < kNanosecondsPerSecond;
  const int64_t length =
      in_range ? TimeUtil::DurationToMicroseconds(duration) : 0;
  if (length > 0) return length;
  return InvalidArgument("`{}` must be longer than 0, and at most 10,000 years",
                         field);
}

absl::StatusOr<BriefingScope> BriefingScope::Of(const Call& call,
                                                const Target& target,
                                                PeriodFields fields,
                                                Default by_default) {
  constexpr int64_t kWeek = kMicrosecondsPerSecond * 7 * 24 * 3600;
  Periods periods = {.length = kWeek};
  if (fields.period != nullptr) {
    ASSIGN_OR_RETURN(periods.length, LengthOf(*fields.period, "period"));
  }
  if (fields.until != nullptr) {
    ASSIGN_OR_RETURN(periods.end, EndOfPeriod(*fields.until));
  }
  ASSIGN_OR_RETURN(BriefingPosts posts,
                   BriefingPosts::Of(target.graph->store(), *target.view,
                                     call.MakeContext()));
  if (fields.until == nullptr) periods.end = DefaultEndOfPeriod(posts.facts());
  const bool wants_period = by_default == Default::kLastWeek ||
                            fields.until != nullptr || fields.period != nullptr;
  const bool has_period = wants_period && !posts.facts().timed().empty();
  return BriefingScope{target, std::move(posts), periods, has_period};
}

briefing::PostList BriefingScope::counted() const {
  if (!has_period) return facts().newest_first();
  return facts().Between(periods.StartOf(Periods::kCurrent), periods.end);
}

v1::Basis MakeBasis(const BriefingScope& scope, size_t shown, Needs needs) {
  v1::Basis basis;
  basis.set_snapshot(scope.target.snapshot_name);
  basis.set_has_topics(HasTopics(scope.target.view->record()));
  basis.set_post_count(shown);
  if (scope.has_period) {
    SetBoundedTime(scope.periods.StartOf(Periods::kCurrent),
                   *basis.mutable_start_time());
    SetBoundedTime(scope.periods.end, *basis.mutable_end_time());
  }
  if (scope.facts().nodes().size() == 0) {
    basis.add_warnings("the graph has no posts");
    return basis;
  }
  WarnOfTimes(scope, needs, basis);
  WarnOfFields(scope.facts(), needs, basis);
  if (needs.topics) WarnOfTopics(scope, basis);
  return basis;
}

absl::Status DescribeActiveCluster(const BriefingScope& scope, uint32_t cluster,
                                   v1::Cluster& out) {
  RETURN_IF_ERROR(scope.posts.context().Progress("describing clusters", 0));
  // A name needs the terms, and reading them here ends with the call.
  if (HasTopicNames(scope.target.view->record()))
    RETURN_IF_ERROR(scope.posts.Worded().status());
  RETURN_IF_ERROR(DescribeCluster(scope.target, cluster, out));
  const briefing::Activity in =
      ActivityOf(scope.facts(), scope.periods,
                 ShownMembersOf(scope.curation(), *scope.target.view, cluster));
  v1::Activity& activity = *out.mutable_activity();
  activity.set_profile(static_cast<v1::Activity::Profile>(in.profile));
  activity.set_voice_count(in.voices);
  activity.set_new_post_count(in.timeline.back());
  activity.set_new_voice_count(in.new_voices);
  activity.set_usual_post_count(in.usual_posts);
  activity.set_momentum(in.momentum);
  if (in.engagement.has_value()) activity.set_engagement(*in.engagement);
  if (!scope.facts().timed().empty())
    activity.mutable_timeline()->Add(in.timeline.begin(), in.timeline.end());
  return absl::OkStatus();
}

}  // namespace himag::rpc
