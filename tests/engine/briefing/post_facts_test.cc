#include "engine/briefing/post_facts.h"

#include <random>
#include <set>

#include "engine/briefing/activity.h"
#include "tests/engine/briefing/briefing_graph.h"
#include "util/counts.h"

namespace himag::briefing {
namespace {

using ::testing::ElementsAre;

TEST(Counts, AreReadAsExportsSpellThem) {
  const std::map<std::string, int64_t> counts = {
      {"0", 0},           {" 17 ", 17},          {"1204.0", 1204},
      {"1,204", 1204},    {"1.204", 1204},       {"1 204", 1204},
      {"1'204", 1204},    {"1\u202F204", 1204},  {"1,204,500", 1204500},
      {"1,204.00", 1204}, {"1.204,00", 1204},    {"1,20,400", 120400},
      {"1.2K", 1200},     {"1,2 k", 1200},       {"3M", 3000000},
      {"1.204K", 1204},   {"1,204K", 1204000},   {"0.5m", 500000},
      {"1204.000", 1204}, {"2.5B", 2500000000},  {"1.5万", 15000},
      {"10w+", 100000},   {"1,2 Mio.", 1200000}, {"12,5 тыс.", 12500},
      {"3,4 mil", 3400}};
  for (const auto& [text, count] : counts)
    EXPECT_EQ(ParseCount(text), count) << text;
  for (const std::string text :
       {"", " ", "-1", "nan", "inf", "K", "n/a", "12 likes", "1..2", "1,", ".",
        "1 20", "1,204,5", "1.2.3", "2025-01-02", "1KK", "9999999999999999"}) {
    EXPECT_EQ(ParseCount(text), std::nullopt) << text;
  }
  EXPECT_EQ(ParseCount(std::string(400, '9')), std::nullopt);
}

TEST(PostFacts, TakeNumbersFromAttributes) {
  const BriefingGraph graph(
      {{"a", "ann", 1, {{"likes", "1.2K"}, {"followers", "10"}}},
       {"b", "ann", 2, {{"Comments", "4"}, {"followers", "20"}}},
       {"c", "ann", 3, {{"likes", "?"}, {"followers", "many"}}},
       {"d", "bob", 4, {{"likes", "0"}, {"comments", "7"}}}});
  const PostFacts& facts = graph.facts;
  EXPECT_EQ(facts.EngagementOf(0), 1200);
  EXPECT_EQ(facts.EngagementOf(2), std::nullopt);
  EXPECT_EQ(facts.FollowersOf(0), 20);
  EXPECT_EQ(facts.FollowersOf(1), std::nullopt);
  EXPECT_EQ(facts.MedianEngagement(std::vector<uint32_t>{0, 1, 2}), 602);
  EXPECT_EQ(facts.MedianEngagement(facts.newest_first()), 7);
  EXPECT_EQ(facts.MedianEngagement(std::vector<uint32_t>{2}), std::nullopt);
}

TEST(PostFacts, OrderPostsByTimeAndThenId) {
  const BriefingGraph graph(
      {{"#xx", "", 5}, {"#xx"}, {"", "", 9}, {"", "", 5}});
  EXPECT_THAT(graph.facts.newest_first(), ElementsAre(2, 0, 3, 1));
  EXPECT_THAT(graph.facts.timed(), ElementsAre(2, 0, 3));
  EXPECT_THAT(graph.facts.Between(5, 9), ElementsAre(0, 3));
  EXPECT_THAT(graph.facts.PostsWith(0), ElementsAre(0, 1));
}

TEST(PostFacts, StopWhenCancelled) {
  const BriefingGraph graph({{"one"}, {"two"}});
  const Context context = {
      .observer = [](std::string_view, double) { return Cancelled("gone"); }};
  EXPECT_THAT(graph.FindFacts(context),
              IsError(absl::StatusCode::kCancelled, "gone"));
}

// The voices of `posts`, among 200 other posts that have nothing in common.
uint32_t VoicesAmongStrangers(std::vector<TestPost> posts) {
  constexpr uint32_t kStrangers = 200;
  for (uint32_t i = 0; i < kStrangers; ++i)
    posts.push_back({OwnWords(900 + i)});
  const BriefingGraph graph(posts);
  return graph.facts.CountVoices(graph.facts.newest_first()) - kStrangers;
}

template <typename Make>
std::vector<TestPost> MakePosts(int count, Make make) {
  std::vector<TestPost> posts;
  posts.reserve(count);
  for (int i = 0; i < count; ++i) posts.push_back(make(i));
  return posts;
}

TEST(Voices, JoinCopiesThatDifferInAWordALinkOrAHandle) {
  const auto copy = [](int i) {
    return TestPost{fmt::format("{} https://x.example/a{} @user{} {} item{}",
                                OwnWords(0, 12), i, i, i, i)};
  };
  EXPECT_EQ(VoicesAmongStrangers(MakePosts(20, copy)), 1);
}

TEST(Voices, KeepApartAuthorsEmptyPostsAndOwnWords) {
  const auto signed_copy = [](int i) {
    return TestPost{OwnWords(0), fmt::format("author{}", i)};
  };
  const auto emoji = [](int /*i*/) { return TestPost{"🎉🎉"}; };
  const auto fan = [](int i) {
    return TestPost{"#snow #winter #cold" + OwnWords(i), "", i * kDay};
  };
  EXPECT_EQ(VoicesAmongStrangers(MakePosts(9, signed_copy)), 9);
  EXPECT_EQ(VoicesAmongStrangers(MakePosts(9, emoji)), 9);
  EXPECT_EQ(VoicesAmongStrangers(MakePosts(40, fan)), 40);
}

TEST(Voices, JoinAShopThatVariesItsWordsAndItsBlockOfTags) {
  std::mt19937 chance(1);
  const auto offer = [&](int i) {
    TestPost post = {OwnWords(i, 20)};
    for (int tag = 0; tag < 16; ++tag) {
      if (chance() % 4 != 0) post.caption += fmt::format(" #shop{}", tag);
    }
    return post;
  };
  EXPECT_EQ(VoicesAmongStrangers(MakePosts(30, offer)), 1);
}

TEST(Voices, JoinASignatureThatLastsButNotTheTagsOfAnEvent) {
  const auto voices = [](int64_t time_between) {
    return VoicesAmongStrangers(MakePosts(40, [&](int i) {
      const std::string tags = i < 12 ? "#salon #haircut #harbour" : "#harbour";
      return TestPost{tags + OwnWords(i), "", i * time_between};
    }));
  };
  EXPECT_EQ(voices(4 * kDay), 1 + 28);
  EXPECT_EQ(voices(kDay / 24), 40);
}

Profile ProfileOf(const std::vector<TestPost>& posts) {
  const BriefingGraph graph(posts);
  return ActivityOf(graph.facts, kWeeks, graph.facts.newest_first()).profile;
}

TEST(Activity, TellsAccountsCampaignsAndCommunities) {
  const auto by = [](int i) { return fmt::format("author{}", i); };
  const auto one_author = [](int i) { return TestPost{OwnWords(i), "ann"}; };
  const auto mostly_copies = [](int i) {
    return TestPost{OwnWords(std::max(i, 9))};
  };
  const auto pasted = [&](int i) { return TestPost{OwnWords(0), by(i)}; };
  const auto repeating_themselves = [&](int i) {
    return TestPost{OwnWords(i % 4), by(i % 4)};
  };
  EXPECT_EQ(ProfileOf(MakePosts(12, one_author)), Profile::kAccount);
  EXPECT_EQ(ProfileOf(MakePosts(12, mostly_copies)), Profile::kAccount);
  EXPECT_EQ(ProfileOf(MakePosts(12, pasted)), Profile::kCampaign);
  EXPECT_EQ(ProfileOf(MakePosts(12, repeating_themselves)),
            Profile::kCommunity);
}

TEST(Activity, GivesNoMomentumToWhatGrowsWithTheMarket) {
  // In each of eight weeks 100 posts, and then 400. Every fifth is a member.
  const BriefingGraph graph(MakePosts(1200, [](int i) {
    return TestPost{OwnWords(i), fmt::format("a{}", i),
                    kDay * 7 * std::min(i / 100, 8)};
  }));
  const PostList all = graph.facts.newest_first();
  std::vector<uint32_t> members;
  for (size_t place = 0; place < all.size(); place += 5)
    members.push_back(all[place]);
  const Activity activity = ActivityOf(graph.facts, kWeeks, members);
  EXPECT_EQ(activity.new_voices, 80);
  EXPECT_EQ(activity.usual_posts, 20);
  EXPECT_LT(activity.momentum, 2);  // 51 against its usual rate alone.
}

TEST(Activity, MatchesPlainCounting) {
  std::mt19937 chance(2);
  for (int first_week = -1; first_week <= 8; ++first_week) {
    const std::vector<TestPost> posts = MakePosts(60, [&](int i) {
      // On the very borders of weeks, and up to a week after the last.
      const int later = i == 0 ? 0 : chance() % (10 - first_week);
      return TestPost{OwnWords(i), fmt::format("a{}", chance() % 15),
                      kDay * 7 * (first_week + later)};
    });
    Timeline counts = {};
    std::array<std::set<std::string>, Periods::kCount> authors;
    for (const TestPost& post : posts) {
      const int64_t week = post.time / (7 * kDay);
      if (week < 0 || week > 8) continue;
      ++counts[week];
      authors[week].insert(post.author);
    }
    double earlier_posts = 0;
    double earlier_voices = 0;
    for (int week = 0; week < 8; ++week) {
      earlier_posts += counts[week];
      earlier_voices += authors[week].size();
    }
    const int weeks = 8 - std::max(first_week, 0);

    const BriefingGraph graph(posts);
    const Activity activity =
        ActivityOf(graph.facts, kWeeks, graph.facts.newest_first());
    EXPECT_EQ(activity.timeline, counts);
    EXPECT_EQ(activity.new_voices, authors[8].size());
    EXPECT_EQ(activity.usual_posts, weeks == 0 ? 0 : earlier_posts / weeks);
    EXPECT_EQ(activity.momentum,
              weeks == 0
                  ? 0
                  : Surprise(authors[8].size(), (earlier_voices + 1) / weeks));
  }
}

}  // namespace
}  // namespace himag::briefing
