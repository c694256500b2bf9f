#include "engine/briefing/trends.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "engine/briefing/rising_terms.h"

namespace himag::briefing {
namespace {

// Whether one term begins or ends with the other, which has `least` bytes or
// more. Terms such as "round1" and "round12" are not meant.
bool ShareStem(std::string_view a, std::string_view b, size_t least) {
  if (a.size() > b.size()) std::swap(a, b);
  if (a.size() < least || absl::ascii_isdigit(a.back())) return false;
  return b.starts_with(a) || b.ends_with(a);
}

// Gathers rises. Each joins the first group that it is often used with or spelt
// like, so the most surprising must come first.
class RiseJoiner {
 public:
  RiseJoiner(const WordedPosts& all, PostList current)
      : all_(all), post_count_(static_cast<double>(current.size())) {}

  void Add(const RisingTerms& rising) {
    const size_t place = FindGroupOf(rising);
    if (place == groups_.size())
      groups_.push_back({.lift = rising.lift, .surprise = rising.surprise});
    RisingTerms& group = groups_[place];
    group.terms.insert(group.terms.end(), rising.terms.begin(),
                       rising.terms.end());
    for (const uint32_t node : rising.posts) {
      std::vector<size_t>& holders = groups_of_posts_[node];
      if (std::ranges::count(holders, place) != 0) continue;
      holders.push_back(place);
      group.posts.push_back(node);
    }
  }

  std::vector<RisingTerms> Take() { return std::move(groups_); }

 private:
  // The number of groups if `rising` belongs to none.
  size_t FindGroupOf(const RisingTerms& rising) const {
    std::vector<std::vector<uint32_t>> shared_posts(groups_.size());
    for (const uint32_t node : rising.posts) {
      const auto holders = groups_of_posts_.find(node);
      if (holders == groups_of_posts_.end()) continue;
      for (const size_t place : holders->second)
        shared_posts[place].push_back(node);
    }
    const double voices = all_.facts.CountVoices(rising.posts);
    for (size_t place = 0; place < groups_.size(); ++place) {
      const RisingTerms& group = groups_[place];
      const uint32_t shared = all_.facts.CountVoices(shared_posts[place]);
      if (shared >= 2 && AreUsedTogether(rising, group, shared / voices))
        return place;
      // A stem of three letters may be an accident.
      if (AreSpeltAlike(rising, group, shared > 0 ? 3 : 4)) return place;
    }
    return groups_.size();
  }

  // `share` of the voices of `rising` use it in posts of `group`. That must be
  // a quarter, at three times the odds of other posts.
  bool AreUsedTogether(const RisingTerms& rising, const RisingTerms& group,
                       double share) const {
    if (share < 0.25) return false;
    // The first snow is news of its own, though it often comes with Christmas.
    if (share < 0.5 && rising.lift > std::pow(group.lift, 1.5)) return false;
    const auto posts = static_cast<double>(rising.posts.size());
    const double elsewhere =
        (group.posts.size() - share * posts) / (post_count_ - posts + 1);
    return share * (1 - elsewhere) >= 3 * elsewhere * (1 - share);
  }

  bool AreSpeltAlike(const RisingTerms& a, const RisingTerms& b,
                     size_t least_stem) const {
    constexpr size_t kTermsCompared = 5;
    const Dictionary& spellings = all_.words.terms;
    for (size_t i = 0; i < std::min(a.terms.size(), kTermsCompared); ++i) {
      for (size_t j = 0; j < std::min(b.terms.size(), kTermsCompared); ++j) {
        if (ShareStem(spellings[a.terms[i]], spellings[b.terms[j]], least_stem))
          return true;
      }
    }
    return false;
  }

  const WordedPosts& all_;
  const double post_count_;
  std::vector<RisingTerms> groups_;
  absl::flat_hash_map<uint32_t, std::vector<size_t>> groups_of_posts_;
};

// Only the terms, the posts, and the first term's score are set.
std::vector<Trend> JoinIntoTrends(const WordedPosts& all, PostList current,
                                  std::span<const RisingTerms> singles) {
  const auto join = [&](std::span<const RisingTerms> parts) {
    RiseJoiner joiner(all, current);
    for (const RisingTerms& part : parts) joiner.Add(part);
    return joiner.Take();
  };
  absl::flat_hash_map<uint32_t, size_t> ranks;
  for (const RisingTerms& single : singles)
    ranks.emplace(single.terms.front(), ranks.size());
  std::vector<Trend> trends;
  // The second round joins groups, such as those of two languages, that only
  // their later terms connect.
  for (RisingTerms& group : join(join(singles))) {
    std::ranges::sort(group.terms, {},
                      [&](uint32_t term) { return ranks.at(term); });
    trends.push_back({.terms = std::move(group.terms),
                      .posts = std::move(group.posts),
                      .score = group.surprise});
  }
  return trends;
}

// `trend_of_term` has places in `trends`, or kNone.
void FillTimelines(const WordedPosts& all, const PostsByPeriod& posts,
                   std::span<const uint32_t> trend_of_term,
                   std::vector<Trend>& trends) {
  for (size_t period = 0; period < posts.size(); ++period) {
    std::vector<std::vector<uint32_t>> posts_of_trends(trends.size());
    for (const uint32_t node : posts[period]) {
      for (const uint32_t term : all.words.Of(node)) {
        if (trend_of_term[term] != kNone)
          posts_of_trends[trend_of_term[term]].push_back(node);
      }
    }
    for (size_t place = 0; place < trends.size(); ++place) {
      trends[place].timeline[period] =
          all.facts.CountVoices(posts_of_trends[place]);
    }
  }
}

// Prefers posts with the first term, then much engagement, and then those that
// speak of little else.
std::vector<uint32_t> ChooseExamples(const WordedPosts& all, const Trend& trend,
                                     std::span<const uint32_t> trend_of_term) {
  constexpr size_t kExamples = 3;
  constexpr double kAddedLength = 20;  // So that a bare tag does not win.
  const uint32_t first = trend.terms.front();
  using Rank = std::tuple<bool, int64_t, double, std::string_view, uint32_t>;
  std::vector<Rank> ranks;
  for (const uint32_t node : trend.posts) {
    const std::span<const uint32_t> terms = all.words.Of(node);
    const auto on_trend = std::ranges::count_if(terms, [&](uint32_t term) {
      return trend_of_term[term] == trend_of_term[first];
    });
    ranks.emplace_back(std::ranges::count(terms, first) == 0,
                       -all.facts.EngagementOf(node).value_or(-1),
                       -on_trend / (terms.size() + kAddedLength),
                       all.facts.nodes().ids()[node], node);
  }
  std::ranges::sort(ranks);
  std::vector<uint32_t> best;
  best.reserve(ranks.size());
  for (const Rank& rank : ranks) best.push_back(std::get<uint32_t>(rank));
  return all.facts.FirstOfEachVoice(best, kExamples);
}

}  // namespace

Trends FindTrends(const WordedPosts& all, const PostsByPeriod& posts) {
  Trends trends = {.new_sources = FindNewSources(all.facts, posts)};
  const Rise rise = FindRisingTerms(all, posts, trends.new_sources);
  trends.ranked = JoinIntoTrends(all, posts.back(), rise.terms);

  std::vector<uint32_t> trend_of_term(all.words.terms.size(), kNone);
  for (uint32_t place = 0; place < trends.ranked.size(); ++place) {
    for (const uint32_t term : trends.ranked[place].terms)
      trend_of_term[term] = place;
  }
  FillTimelines(all, posts, trend_of_term, trends.ranked);
  for (Trend& trend : trends.ranked) {
    const Timeline& voices = trend.timeline;
    trend.expected =
        rise.Expected(std::accumulate(voices.begin(), voices.end() - 1, 0.0));
    trend.score =
        std::max(trend.score, Surprise(voices.back(), trend.expected));
    trend.examples = ChooseExamples(all, trend, trend_of_term);
  }
  std::ranges::stable_sort(trends.ranked, std::greater(), &Trend::score);
  return trends;
}

}  // namespace himag::briefing
