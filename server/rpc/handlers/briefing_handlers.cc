// The lists of a briefing: trends, influencers, suggestions and posts.

#include <algorithm>

#include "engine/data/hashtags.h"
#include "server/rpc/kept_answers.h"
#include "server/rpc/messages/briefing_lists.h"
#include "server/rpc/messages/messages.h"
#include "server/rpc/rpc_table.h"

namespace himag::rpc {
namespace {

using briefing::InfluencerQuery;

template <typename Item>
struct Ranking {
  std::vector<Item> items;
  v1::Basis basis;
};

// Answers with a page of the Ranking that `rank(scope, request)` makes.
// `add(scope, item)` adds one item to `response`, and returns its bytes.
template <typename Request, typename Response, typename Rank, typename Add>
absl::Status AnswerWithPage(const Call& call, const Request& request,
                            Response& response,
                            BriefingScope::Default by_default, Rank rank,
                            Add add) {
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  ASSIGN_OR_RETURN(const Target target,
                   call.FindPosts(request.parent(), &page));
  ASSIGN_OR_RETURN(
      const BriefingScope scope,
      BriefingScope::Of(call, target, PeriodFields::Of(request), by_default));
  const auto make = [&]() -> decltype(rank(scope, request)) {
    ASSIGN_OR_RETURN(const Reservation memory, scope.posts.ClaimForAnswer());
    return rank(scope, request);
  };
  const auto fill = [&]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto ranking,
                     KeptList(request, *target.view, page, make));
    *response.mutable_basis() = ranking->basis;
    return page.Fill(ranking->items.size(), response, [&](size_t index) {
      return add(scope, ranking->items[index]);
    });
  };
  return ReplyOnce(target, scope.periods.end, request, response, fill);
}

// The cluster that `topic_id` names, or kNone for 0.
absl::StatusOr<uint32_t> FindTopic(const Target& target, int64_t topic_id) {
  if (topic_id < 0)
    return InvalidArgument("`topic_id` is {}, but cannot be negative",
                           topic_id);
  if (topic_id == 0) return kNone;
  absl::StatusOr<uint32_t> cluster = FindCluster(target, topic_id);
  if (cluster.ok()) return cluster;
  return Annotate(cluster.status(),
                  "clustering " + Quoted(target.clustering->record.id()));
}

// Keeps the `posts` that are `about` a text and in `topic`, where these are
// set.
absl::Status KeepMatches(const BriefingScope& scope, std::string_view about,
                         uint32_t topic, std::vector<uint32_t>& posts) {
  if (!about.empty()) {
    ASSIGN_OR_RETURN(const std::vector<bool> matches,
                     scope.posts.PostsAbout(about));
    std::erase_if(posts, [&](uint32_t node) { return !matches[node]; });
  }
  if (topic != kNone) {
    const SnapshotView& view = *scope.target.view;
    const Cluster& cluster = view.hierarchy().clusters[topic];
    std::erase_if(posts, [&](uint32_t node) {
      return !cluster.Contains(view.RowOf(node));
    });
  }
  return absl::OkStatus();
}

absl::StatusOr<Ranking<briefing::Trend>> MakeTrendRanking(
    const BriefingScope& scope, const v1::ListTrendsRequest& /*request*/) {
  const HiddenPosts hidden(scope.curation(), *scope.target.view, {});
  const Needs needs = {
      .topics = true, .authors = true, .times = true, .history = true};
  Ranking<briefing::Trend> ranking = {
      .basis =
          MakeBasis(scope, hidden.RemoveFrom(scope.counted()).size(), needs)};
  ASSIGN_OR_RETURN(
      ranking.items,
      RankTrends(scope, ShownPostsByPeriod(scope, hidden), ranking.basis));
  RETURN_IF_ERROR(NameTopicsOf(scope, ranking.items));
  return ranking;
}

absl::Status ListTrends(const Call& call, const v1::ListTrendsRequest& request,
                        v1::ListTrendsResponse& response) {
  const auto add = [&](const BriefingScope& scope,
                       const briefing::Trend& trend) -> absl::StatusOr<size_t> {
    v1::Trend& out = *response.add_trends();
    RETURN_IF_ERROR(FillTrend(scope, trend, out));
    return out.ByteSizeLong();
  };
  return AnswerWithPage(call, request, response,
                        BriefingScope::Default::kLastWeek, MakeTrendRanking,
                        add);
}

absl::StatusOr<InfluencerQuery> QueryOf(
    const v1::ListInfluencersRequest& request) {
  using Request = v1::ListInfluencersRequest;
  if (!Request::Order_IsValid(request.order())) {
    return InvalidArgument("`order` {} is unknown",
                           static_cast<int>(request.order()));
  }
  if (!request.about().empty() && request.topic_id() != 0)
    return InvalidArgument("give `about` or `topic_id`, but not both");
  for (const auto& [field, value] :
       {std::pair("min_followers", request.min_followers()),
        std::pair("max_followers", request.max_followers()),
        std::pair("min_posts", request.min_posts())}) {
    if (value < 0)
      return InvalidArgument("`{}` is {}, but cannot be negative", field,
                             value);
  }
  if (request.has_max_followers() &&
      request.min_followers() > request.max_followers()) {
    return InvalidArgument("`min_followers` is above `max_followers`");
  }
  InfluencerQuery query = {.min_posts = request.min_posts()};
  if (request.has_min_followers())
    query.min_followers = request.min_followers();
  if (request.has_max_followers())
    query.max_followers = request.max_followers();
  if (request.order() == Request::ORDER_ENGAGEMENT)
    query.order = InfluencerQuery::Order::kEngagement;
  if (request.order() == Request::ORDER_RATE)
    query.order = InfluencerQuery::Order::kRate;
  if (request.order() == Request::ORDER_FOLLOWERS)
    query.order = InfluencerQuery::Order::kFollowers;
  return query;
}

absl::StatusOr<Ranking<briefing::Influencer>> MakeInfluencerRanking(
    const BriefingScope& scope, const v1::ListInfluencersRequest& request) {
  ASSIGN_OR_RETURN(const InfluencerQuery query, QueryOf(request));
  ASSIGN_OR_RETURN(const uint32_t topic,
                   FindTopic(scope.target, request.topic_id()));
  const HiddenPosts hidden(scope.curation(), *scope.target.view,
                           {.cluster = topic});
  std::vector<uint32_t> matches = hidden.RemoveFrom(scope.counted());
  const Needs needs = {.topics = topic != kNone,
                       .authors = true,
                       .times = request.has_until() || request.has_period(),
                       .likes = true,
                       .followers = true};
  v1::Basis basis = MakeBasis(scope, matches.size(), needs);
  RETURN_IF_ERROR(KeepMatches(scope, request.about(), topic, matches));
  auto ranked = RankInfluencers(scope.facts(), scope.counted(), matches, query);
  RETURN_IF_ERROR(NameTopicsOf(scope, ranked));
  return Ranking<briefing::Influencer>{std::move(ranked), std::move(basis)};
}

absl::Status ListInfluencers(const Call& call,
                             const v1::ListInfluencersRequest& request,
                             v1::ListInfluencersResponse& response) {
  const auto add =
      [&](const BriefingScope& scope,
          const briefing::Influencer& influencer) -> absl::StatusOr<size_t> {
    v1::Influencer& out = *response.add_influencers();
    RETURN_IF_ERROR(FillInfluencer(scope, influencer, out));
    return out.ByteSizeLong();
  };
  return AnswerWithPage(call, request, response,
                        BriefingScope::Default::kAllPosts,
                        MakeInfluencerRanking, add);
}

absl::StatusOr<Ranking<briefing::Suggestion>> MakeSuggestionRanking(
    const BriefingScope& scope, const v1::SuggestTagsRequest& request) {
  const HiddenPosts hidden(scope.curation(), *scope.target.view, {});
  const std::vector<uint32_t> shown = hidden.RemoveFrom(scope.counted());
  const Needs needs = {.times = request.has_until() || request.has_period(),
                       .likes = true};
  Ranking<briefing::Suggestion> ranking = {
      .basis = MakeBasis(scope, shown.size(), needs)};
  ASSIGN_OR_RETURN(ranking.items,
                   scope.posts.SuggestTags(request.caption(), shown));
  return ranking;
}

absl::Status SuggestTags(const Call& call,
                         const v1::SuggestTagsRequest& request,
                         v1::SuggestTagsResponse& response) {
  if (request.caption().empty())
    return InvalidArgument("`caption` is empty, but is required");
  const auto add = [&](const BriefingScope& scope,
                       const briefing::Suggestion& in) {
    v1::SuggestTagsResponse::Suggestion& out = *response.add_suggestions();
    out.set_tag(std::string(scope.facts().nodes().tags()[in.tag]));
    out.set_score(in.score);
    out.set_post_count(in.posts);
    if (in.engagement.has_value()) out.set_engagement(*in.engagement);
    return out.ByteSizeLong();
  };
  return AnswerWithPage(call, request, response,
                        BriefingScope::Default::kAllPosts,
                        MakeSuggestionRanking, add);
}

// Keeps the `posts` that have one of the request's terms, in any spelling.
absl::Status KeepPostsWithTerms(const BriefingScope& scope,
                                const v1::ListPostsRequest& request,
                                std::vector<uint32_t>& posts) {
  ASSIGN_OR_RETURN(const briefing::WordedPosts all, scope.posts.Worded());
  std::vector<bool> wanted(all.words.terms.size());
  for (const std::string& item : request.terms()) {
    ScanTag(item, [&](std::string_view spelling) {
      const uint32_t term = all.words.terms.Find(spelling);
      if (term != kNone) wanted[term] = true;
    });
  }
  std::erase_if(posts, [&](uint32_t node) {
    return std::ranges::none_of(all.words.Of(node),
                                [&](uint32_t term) { return wanted[term]; });
  });
  return absl::OkStatus();
}

absl::StatusOr<Ranking<uint32_t>> MakePostRanking(
    const BriefingScope& scope, const v1::ListPostsRequest& request) {
  const NodeLog& nodes = scope.facts().nodes();
  ASSIGN_OR_RETURN(const uint32_t topic,
                   FindTopic(scope.target, request.topic_id()));
  const bool by_author = !request.author().empty();
  const uint32_t author =
      by_author ? nodes.authors().Find(request.author()) : kNone;
  const HiddenPosts hidden(scope.curation(), *scope.target.view,
                           {.author = author, .cluster = topic});
  std::vector<uint32_t> posts = hidden.RemoveFrom(scope.counted());
  const Needs needs = {.topics = topic != kNone,
                       .times = request.has_until() || request.has_period()};
  v1::Basis basis = MakeBasis(scope, posts.size(), needs);
  if (by_author) {
    std::erase_if(posts, [&](uint32_t node) {
      return author == kNone || nodes.Of(node).author != author;
    });
  }
  RETURN_IF_ERROR(KeepMatches(scope, request.about(), topic, posts));
  if (!request.terms().empty())
    RETURN_IF_ERROR(KeepPostsWithTerms(scope, request, posts));
  posts.shrink_to_fit();
  return Ranking<uint32_t>{std::move(posts), std::move(basis)};
}

absl::Status ListPosts(const Call& call, const v1::ListPostsRequest& request,
                       v1::ListPostsResponse& response) {
  std::optional<PostReader> reader;  // One for the page, which keeps its block.
  const auto add = [&](const BriefingScope& scope,
                       uint32_t node) -> absl::StatusOr<size_t> {
    const SnapshotView& view = *scope.target.view;
    if (!reader.has_value()) reader.emplace(*scope.target.graph, view.nodes());
    v1::ListPostsResponse::Entry& out = *response.add_entries();
    RETURN_IF_ERROR(reader->Read(node, *out.mutable_post()));
    out.set_topic_id(view.IdOf(view.SelectedCluster(view.RowOf(node))));
    if (const auto engagement = scope.facts().EngagementOf(node))
      out.set_engagement(static_cast<double>(*engagement));
    return out.ByteSizeLong();
  };
  return AnswerWithPage(call, request, response,
                        BriefingScope::Default::kAllPosts, MakePostRanking,
                        add);
}

}  // namespace

void AddBriefingHandlers(RpcTable& table) {
  table.Add(kBriefingService, "ListTrends", Access::kRead, ListTrends);
  table.Add(kBriefingService, "ListInfluencers", Access::kRead,
            ListInfluencers);
  table.Add(kBriefingService, "SuggestTags", Access::kRead, SuggestTags);
  table.Add(kBriefingService, "ListPosts", Access::kRead, ListPosts);
}

}  // namespace himag::rpc
