#include "engine/briefing/trends.h"

#include <random>
#include <set>

#include "absl/strings/match.h"
#include "tests/engine/briefing/briefing_graph.h"

namespace himag::briefing {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

// Nine weeks of posts on the same few subjects.
class TrendsTest : public ::testing::Test {
 protected:
  // Each post has its own author, unless `signed_` is false.
  void Add(int week, int count, const std::string& text) {
    for (int i = 0; i < count; ++i) {
      const size_t number = posts_.size();
      posts_.push_back(
          {.caption =
               fmt::format("the {} {} {}", text, Pick(), OwnWords(number, 3)),
           .author = signed_ ? fmt::format("author{}", number) : "",
           .time = InWeek(week),
           .id = fmt::format("p{}", number)});
    }
  }

  void AddUsualWeeks(int each = 20) {
    for (int week = 0; week <= 8; ++week) {
      Add(week, each, "#north");
      Add(week, each, "#south");
    }
  }

  std::string Pick() { return fmt::format("subject{}", chance_() % 8); }

  // The terms of each trend, with blanks between.
  static std::vector<std::string> Spell(const BriefingGraph& graph) {
    std::vector<std::string> spelt;
    for (const Trend& trend : FindTrends(graph.all(), graph.ByWeek()).ranked) {
      std::vector<std::string_view> terms;
      terms.reserve(trend.terms.size());
      for (const uint32_t term : trend.terms)
        terms.push_back(graph.all().words.terms[term]);
      spelt.push_back(fmt::format("{}", fmt::join(terms, " ")));
    }
    return spelt;
  }
  std::vector<std::string> Found() const {
    return Spell(BriefingGraph(posts_));
  }

  std::mt19937 chance_{1};
  std::vector<TestPost> posts_;
  bool signed_ = true;
};

TEST_F(TrendsTest, MoreOfTheSameIsNoTrend) {
  AddUsualWeeks();
  Add(8, 80, "#north");
  Add(8, 80, "#south");
  EXPECT_THAT(Found(), IsEmpty());
}

TEST_F(TrendsTest, LittleHistoryMakesNoTrend) {
  Add(8, 100, "#north #snow");
  EXPECT_THAT(Found(), IsEmpty());
  Add(7, 3, "#north");
  EXPECT_THAT(Found(), IsEmpty());
}

TEST_F(TrendsTest, JoinsTermsThatAreUsedTogetherOrSpeltAlike) {
  AddUsualWeeks();
  Add(8, 10, "#snow #sne");
  Add(8, 8, "#snow");
  Add(8, 5, "#snowday");
  Add(8, 7, "eclipse");
  EXPECT_THAT(Found(), ElementsAre("snow sne snowday", "eclipse"));
}

TEST_F(TrendsTest, CountsAsAPlainReferenceDoes) {
  AddUsualWeeks();
  for (int week = 0; week < 8; ++week) Add(week, week % 3, "#snow");
  Add(8, 20, "#snow");
  Add(8, 20, "#snow #sne");
  std::array<std::set<std::string>, Periods::kCount> authors;
  for (TestPost& post : posts_) {
    if (!absl::StrContains(post.caption, "#snow")) continue;
    post.author = fmt::format("fan{}", chance_() % 30);
    authors[post.time / kWeeks.length].insert(post.author);
  }
  const BriefingGraph graph(posts_);
  const Trend trend = FindTrends(graph.all(), graph.ByWeek()).ranked.at(0);
  EXPECT_EQ(trend.posts.size(), 40);
  for (size_t week = 0; week < authors.size(); ++week)
    EXPECT_EQ(trend.timeline[week], authors[week].size());
  EXPECT_GE(trend.score, Surprise(authors[8].size(), trend.expected));
  EXPECT_EQ(graph.facts.CountVoices(trend.examples), 3);
}

TEST_F(TrendsTest, OneAuthorMakesNoTrend) {
  AddUsualWeeks();
  const size_t first = posts_.size();
  Add(8, 30, "#sale");
  for (TestPost& post : std::span(posts_).subspan(first)) post.author = "shop";
  EXPECT_THAT(Found(), IsEmpty());
}

TEST_F(TrendsTest, ANewShopWithoutAnAuthorMakesNoTrendButAnEventDoes) {
  signed_ = false;
  AddUsualWeeks(40);
  for (int week = 0; week <= 8; ++week) Add(week, 20, "#haircut");
  Add(8, 10, "#salonlisa #haircut #north");
  Add(8, 6, "#eclipse #north");
  Add(8, 6, "#eclipse #south");
  EXPECT_THAT(Found(), ElementsAre("eclipse"));
}

TEST_F(TrendsTest, ANewlyCollectedTagMakesNoTrend) {
  AddUsualWeeks();
  for (int week = 0; week <= 8; ++week) Add(week, 2, "#north #west");
  Add(8, 40, "#west");
  Add(8, 20, "#west #westgate");
  Add(8, 8, "#north #snow");
  Add(8, 8, "#west #snow");
  EXPECT_THAT(Found(), ElementsAre("snow"));
}

TEST_F(TrendsTest, AGreatEventIsNotTakenForANewlyCollectedTag) {
  AddUsualWeeks();
  for (int week = 0; week < 8; ++week) Add(week, 2, "#north #snow");
  Add(8, 30, "#north #snow");
  Add(8, 30, "#south #snow");
  EXPECT_THAT(Found(), ElementsAre("snow"));
}

TEST_F(TrendsTest, DoNotDependOnArrivalOrThreads) {
  signed_ = false;
  AddUsualWeeks();
  for (const std::string tag : {"#aaa", "#bbb", "#ccc"}) Add(8, 8, tag);
  EXPECT_THAT(Found(), ElementsAre("aaa", "bbb", "ccc"));
  std::ranges::shuffle(posts_, chance_);
  EXPECT_THAT(Spell(BriefingGraph(posts_, 3)),
              ElementsAre("aaa", "bbb", "ccc"));
}

}  // namespace
}  // namespace himag::briefing
