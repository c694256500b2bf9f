#include "engine/briefing/trends.h"

#include <algorithm>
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

// Gathers rising terms into trends. Each term joins the first trend that it is
// often used with or spelt like, so the most surprising must come first.
class TrendJoiner {
 public:
  TrendJoiner(const WordedPosts& all, PostList current)
      : all_(all), post_count_(current.size()) {}

  void Add(const RisingTerm& rising) {
    const size_t place = FindTrendOf(rising);
    if (place == trends_.size()) {
      trends_.push_back({.score = rising.surprise});
      lifts_.push_back(rising.lift);
    }
    Trend& trend = trends_[place];
    trend.terms.push_back(rising.term);
    for (const uint32_t node : rising.posts) {
      std::vector<size_t>& holders = trends_of_posts_[node];
      if (std::ranges::count(holders, place) != 0) continue;
      holders.push_back(place);
      trend.posts.push_back(node);
    }
  }

  // Only the terms, the posts, and the first term's score are set.
  std::vector<Trend> Take() { return std::move(trends_); }

 private:
  // The number of trends if `rising` belongs to none.
  size_t FindTrendOf(const RisingTerm& rising) const {
    constexpr size_t kSpellingsCompared = 5;
    std::vector<uint32_t> shared_voices(trends_.size());
    for (const uint32_t node :
         all_.facts.FirstOfEachVoice(rising.posts, rising.voices)) {
      const auto holders = trends_of_posts_.find(node);
      if (holders == trends_of_posts_.end()) continue;
      for (const size_t place : holders->second) ++shared_voices[place];
    }
    const std::string_view spelling = all_.words.terms[rising.term];
    for (size_t place = 0; place < trends_.size(); ++place) {
      const Trend& trend = trends_[place];
      if (AreUsedTogether(rising, place, shared_voices[place])) return place;
      // A stem of three letters may be an accident.
      const size_t least_stem = shared_voices[place] > 0 ? 3 : 4;
      const size_t compared = std::min(trend.terms.size(), kSpellingsCompared);
      for (const uint32_t term : std::span(trend.terms).first(compared)) {
        if (ShareStem(all_.words.terms[term], spelling, least_stem))
          return place;
      }
    }
    return trends_.size();
  }

  // Whether a quarter of the voices of `rising` use it in posts of the trend at
  // `place`, at three times the odds of other posts.
  bool AreUsedTogether(const RisingTerm& rising, size_t place,
                       uint32_t shared_voices) const {
    const double share = static_cast<double>(shared_voices) / rising.voices;
    if (shared_voices < 2 || share < 0.25) return false;
    // The first snow is news of its own, though it often comes with Christmas.
    if (share < 0.5 && rising.lift > 2.5 * lifts_[place]) return false;
    const Trend& trend = trends_[place];
    const auto posts = static_cast<double>(rising.posts.size());
    const double elsewhere =
        (trend.posts.size() - share * posts) / (post_count_ - posts + 1);
    return share * (1 - elsewhere) >= 3 * elsewhere * (1 - share);
  }

  const WordedPosts& all_;
  const size_t post_count_;
  std::vector<Trend> trends_;
  std::vector<double> lifts_;  // Of each trend's first term.
  absl::flat_hash_map<uint32_t, std::vector<size_t>> trends_of_posts_;
};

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
  TrendJoiner joiner(all, posts.back());
  for (const RisingTerm& rising : rise.terms) joiner.Add(rising);
  trends.ranked = joiner.Take();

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
