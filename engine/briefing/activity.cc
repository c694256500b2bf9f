#include "engine/briefing/activity.h"

#include <algorithm>
#include <bitset>
#include <numeric>

#include "absl/container/flat_hash_map.h"

namespace himag::briefing {
namespace {

// For `members` of several voices.
Profile ProfileOfSeveral(const PostFacts& facts, PostList members) {
  struct Copies {
    uint32_t first_voice;
    uint32_t posts = 0;
    bool by_several = false;
  };
  absl::flat_hash_map<uint32_t, Copies> groups(members.size());
  for (const uint32_t node : members) {
    const uint32_t voice = facts.VoiceOf(node);
    Copies& copies = groups.try_emplace(facts.CopyGroupOf(node), Copies{voice})
                         .first->second;
    ++copies.posts;
    if (voice != copies.first_voice) copies.by_several = true;
  }
  // A voice's repeats of itself count only if they drown all other posts.
  size_t copied = 0;
  for (const auto& [group, copies] : groups) {
    if (copies.by_several || 2 * size_t{copies.posts} > members.size())
      copied += copies.posts;
  }
  return 2 * copied > members.size() ? Profile::kCampaign : Profile::kCommunity;
}

// How many periods before the current one end after the graph's first post.
size_t CountEarlierPeriods(const PostFacts& facts, const Periods& periods) {
  const PostList timed = facts.timed();
  if (timed.empty()) return 0;
  const int64_t first_time = facts.TimeOf(timed.back());
  if (first_time < periods.StartOf(0)) return Periods::kCurrent;
  return Periods::kCurrent -
         periods.Find(first_time).value_or(Periods::kCurrent);
}

// How many times their usual number the posts outside a group are in the
// current period, and at least 1. `own` has the posts of the group.
double GrowthOfOthers(const PostFacts& facts, const Periods& periods,
                      const Timeline& own, double earlier_periods) {
  constexpr double kFewPosts = 20;  // So few say little of the market.
  const int64_t start = periods.StartOf(Periods::kCurrent);
  const size_t now = facts.Between(start, periods.end).size() - own.back();
  const size_t before = facts.Between(periods.StartOf(0), start).size() -
                        std::accumulate(own.begin(), own.end() - 1, size_t{0});
  const double usual = static_cast<double>(before) / earlier_periods;
  return std::max(1.0, (now + kFewPosts) / (usual + kFewPosts));
}

}  // namespace

Activity ActivityOf(const PostFacts& facts, const Periods& periods,
                    PostList members) {
  Activity activity = {.engagement = facts.MedianEngagement(members)};
  absl::flat_hash_map<uint32_t, std::bitset<Periods::kCount>> periods_of_voices;
  // Members are alike. So where near copies without an author are most of them,
  // the others without one are taken for that account's less typical posts.
  const uint32_t main_voice = facts.FindMajority(members).first;
  const bool absorbs = main_voice != kNone && !facts.IsAuthor(main_voice);
  for (const uint32_t node : members) {
    const bool absorbed = absorbs && !facts.HasAuthor(node);
    auto& posted_in =
        periods_of_voices[absorbed ? main_voice : facts.VoiceOf(node)];
    if (const std::optional<size_t> period = periods.Find(facts.TimeOf(node))) {
      posted_in.set(*period);
      ++activity.timeline[*period];
    }
  }
  activity.voices = periods_of_voices.size();
  if (activity.voices > 1) activity.profile = ProfileOfSeveral(facts, members);

  size_t all_voices = 0;  // Summed over the periods.
  for (const auto& [voice, posted_in] : periods_of_voices) {
    all_voices += posted_in.count();
    if (posted_in[Periods::kCurrent]) ++activity.new_voices;
  }
  const auto earlier = static_cast<double>(CountEarlierPeriods(facts, periods));
  if (earlier == 0) return activity;
  const Timeline& posts = activity.timeline;
  activity.usual_posts =
      std::accumulate(posts.begin(), posts.end() - 1, 0.0) / earlier;
  const auto earlier_voices =
      static_cast<double>(all_voices - activity.new_voices);
  const double expected = GrowthOfOthers(facts, periods, posts, earlier) *
                          (earlier_voices + 1) / earlier;
  activity.momentum = Surprise(activity.new_voices, expected);
  return activity;
}

}  // namespace himag::briefing
