#include "engine/briefing/influencers.h"

#include <algorithm>
#include <string_view>
#include <tuple>
#include <utility>

namespace himag::briefing {
namespace {

constexpr double kNoFigure = -1;

double RelevanceOf(const Influencer& influencer) {
  return static_cast<double>(influencer.posts.size()) * influencer.share;
}

double FigureOf(const PostFacts& facts, const Influencer& influencer,
                InfluencerQuery::Order order) {
  using enum InfluencerQuery::Order;
  if (order == kRelevance) return RelevanceOf(influencer);
  if (order == kEngagement) return influencer.engagement.value_or(kNoFigure);
  if (order == kRate) return influencer.rate.value_or(kNoFigure);
  if (order == kFollowers)
    return static_cast<double>(influencer.followers.value_or(-1));
  if (!influencer.engagement.has_value()) return kNoFigure;
  double total = 0;
  for (const uint32_t node : influencer.posts)
    total += static_cast<double>(facts.EngagementOf(node).value_or(0));
  return total;
}

bool PassesLimits(std::optional<int64_t> followers, size_t posts,
                  const InfluencerQuery& query) {
  if (posts == 0 || std::cmp_less(posts, query.min_posts)) return false;
  if (!followers.has_value())
    return !query.min_followers.has_value() && !query.max_followers.has_value();
  return *followers >= query.min_followers.value_or(*followers) &&
         *followers <= query.max_followers.value_or(*followers);
}

}  // namespace

std::vector<Influencer> RankInfluencers(const PostFacts& facts, PostList posts,
                                        PostList matches,
                                        const InfluencerQuery& query) {
  const Dictionary& names = facts.nodes().authors();
  std::vector<uint32_t> totals(names.size());
  for (const uint32_t node : posts) {
    if (facts.HasAuthor(node)) ++totals[facts.VoiceOf(node)];
  }
  std::vector<std::vector<uint32_t>> matches_of_authors(names.size());
  for (const uint32_t node : matches) {
    if (facts.HasAuthor(node))
      matches_of_authors[facts.VoiceOf(node)].push_back(node);
  }

  std::vector<Influencer> found;
  std::vector<std::tuple<double, double, double, std::string_view, size_t>>
      ranks;
  for (uint32_t author = 0; author < names.size(); ++author) {
    std::vector<uint32_t>& own = matches_of_authors[author];
    const std::optional<int64_t> followers = facts.FollowersOf(author);
    if (!PassesLimits(followers, own.size(), query)) continue;
    Influencer influencer = {
        .author = author,
        .share = static_cast<double>(own.size()) / totals[author],
        .followers = followers,
        .engagement = facts.MedianEngagement(own)};
    influencer.posts = std::move(own);
    if (influencer.engagement.has_value() && followers.value_or(0) > 0)
      influencer.rate = *influencer.engagement / *followers;
    ranks.emplace_back(-FigureOf(facts, influencer, query.order),
                       -RelevanceOf(influencer),
                       -influencer.engagement.value_or(kNoFigure),
                       names[author], found.size());
    found.push_back(std::move(influencer));
  }
  std::ranges::sort(ranks);
  std::vector<Influencer> ranked;
  ranked.reserve(found.size());
  for (const auto& rank : ranks)
    ranked.push_back(std::move(found[std::get<4>(rank)]));
  return ranked;
}

std::vector<uint32_t> ExamplesOf(const PostFacts& facts,
                                 const Influencer& influencer) {
  constexpr size_t kExamples = 3;
  std::vector<uint32_t> best(std::min(influencer.posts.size(), kExamples));
  const auto rank = [&](uint32_t node) {
    // The complement reverses the order of times, and cannot overflow.
    return std::tuple(-facts.EngagementOf(node).value_or(-1),
                      ~facts.TimeOf(node), facts.nodes().ids()[node]);
  };
  std::ranges::partial_sort_copy(influencer.posts, best, {}, rank, rank);
  return best;
}

}  // namespace himag::briefing
