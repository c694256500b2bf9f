#include "server/rpc/messages/briefing_lists.h"

#include <string>
#include <utility>

#include "engine/words/naming.h"
#include "server/queries/hidden.h"
#include "server/rpc/messages/messages.h"

namespace himag::rpc {
namespace {

// Sets the topic of `posts` and the `examples`, in a Trend or an Influencer.
template <typename Message>
absl::Status FillTopicAndExamples(const BriefingScope& scope,
                                  briefing::PostList posts,
                                  briefing::PostList examples, Message& out) {
  const SnapshotView& view = *scope.target.view;
  PostReader reader(*scope.target.graph, view.nodes());
  for (const uint32_t node : examples)
    RETURN_IF_ERROR(reader.Read(node, *out.add_examples()));
  const uint32_t topic = MainClusterOf(view, posts);
  if (topic == kNone) return absl::OkStatus();
  out.set_topic_id(view.IdOf(topic));
  out.set_topic_title(MarkOf(scope.curation(), view, topic).title);
  if (out.topic_title().empty() && HasTopicNames(view.record())) {
    ASSIGN_OR_RETURN(*out.mutable_topic_title(), scope.posts.NameOf(topic));
  }
  return absl::OkStatus();
}

}  // namespace

briefing::PostsByPeriod ShownPostsByPeriod(const BriefingScope& scope,
                                           const HiddenPosts& hidden) {
  briefing::PostsByPeriod posts;
  for (size_t period = 0; period < posts.size(); ++period) {
    posts[period] = hidden.RemoveFrom(scope.facts().Between(
        scope.periods.StartOf(period), scope.periods.EndOf(period)));
  }
  return posts;
}

absl::StatusOr<std::vector<briefing::Trend>> RankTrends(
    const BriefingScope& scope, const briefing::PostsByPeriod& posts,
    v1::Basis& basis) {
  if (posts.back().empty()) return std::vector<briefing::Trend>();
  ASSIGN_OR_RETURN(const briefing::WordedPosts all, scope.posts.Worded());
  briefing::Trends trends = FindTrends(all, posts);
  for (const uint32_t tag : trends.new_sources) {
    basis.add_warnings(fmt::format(
        "posts tagged {} seem to have been collected only lately, so that tag "
        "and what comes with it are not trends",
        Quoted(scope.facts().nodes().tags()[tag])));
  }
  return std::move(trends.ranked);
}

absl::Status FillTrend(const BriefingScope& scope, const briefing::Trend& trend,
                       v1::Trend& out) {
  ASSIGN_OR_RETURN(const briefing::WordedPosts all, scope.posts.Worded());
  for (const uint32_t term : trend.terms)
    out.add_terms(TermAsTyped(all.words.terms[term]));
  out.set_term(out.terms(0));
  out.set_post_count(trend.posts.size());
  out.set_voice_count(trend.timeline.back());
  out.set_expected_voice_count(trend.expected);
  out.set_score(trend.score);
  out.mutable_timeline()->Add(trend.timeline.begin(), trend.timeline.end());
  return FillTopicAndExamples(scope, trend.posts, trend.examples, out);
}

absl::Status FillInfluencer(const BriefingScope& scope,
                            const briefing::Influencer& influencer,
                            v1::Influencer& out) {
  const briefing::PostFacts& facts = scope.facts();
  out.set_author(std::string(facts.nodes().authors()[influencer.author]));
  out.set_post_count(influencer.posts.size());
  out.set_share(influencer.share);
  if (influencer.followers) out.set_follower_count(*influencer.followers);
  if (influencer.engagement) out.set_engagement(*influencer.engagement);
  if (influencer.rate) out.set_engagement_rate(*influencer.rate);
  const int64_t last_time = facts.TimeOf(influencer.posts.front());
  if (last_time != kNoTime) SetTime(last_time, *out.mutable_last_post_time());
  return FillTopicAndExamples(scope, influencer.posts,
                              ExamplesOf(facts, influencer), out);
}

}  // namespace himag::rpc
