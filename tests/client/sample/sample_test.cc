#include "client/sample/sample.h"

#include <map>
#include <set>

#include "tests/support/testing.h"

namespace himag::sample {
namespace {

std::vector<Post> AllPosts(const Options& options) {
  const Generator generator = Must(Generator::Create(options));
  std::vector<Post> posts;
  posts.reserve(options.posts);
  for (int64_t i = 0; i < options.posts; ++i)
    posts.push_back(generator.Make(i));
  return posts;
}

// Edges between distinct tag sets at the default settings, over pairs of posts.
double DensityOf(const std::vector<Post>& posts) {
  std::map<std::string, std::vector<int>> earlier_by_tag;
  std::set<std::vector<std::string>> seen;
  int64_t edges = 0;
  for (size_t i = 0; i < posts.size(); ++i) {
    if (!seen.insert(posts[i].tags).second) continue;
    std::vector<int> shared(i);
    for (const std::string& tag : posts[i].tags) {
      for (const int j : earlier_by_tag[tag]) ++shared[j];
      earlier_by_tag[tag].push_back(i);
    }
    for (size_t j = 0; j < i; ++j) {
      if (shared[j] == 0) continue;
      const int either =
          posts[i].tags.size() + posts[j].tags.size() - shared[j];
      edges += 4 * shared[j] >= either + 2;
    }
  }
  return 2.0 * edges / posts.size() / (posts.size() - 1);
}

TEST(SampleTest, DependsOnTheSeedAlone) {
  const auto caption = [](int64_t seed) {
    return Must(Generator::Create({.seed = seed})).Make(100).caption;
  };
  EXPECT_EQ(caption(7), caption(7));
  EXPECT_NE(caption(7), caption(8));
}

TEST(SampleTest, WeeksDivideThePostsInOrderOfTime) {
  const Options options = {.posts = 1001, .weeks = 7};
  const Generator generator = Must(Generator::Create(options));
  const std::vector<Post> posts = AllPosts(options);
  EXPECT_TRUE(std::ranges::is_sorted(posts, {}, &Post::time));
  EXPECT_EQ(generator.WeekStart(0), 0);
  EXPECT_EQ(generator.WeekStart(7), 1001);
  const absl::Time monday =
      absl::FromCivil(absl::CivilDay(2025, 1, 6), absl::UTCTimeZone());
  for (int week = 0; week < 7; ++week) {
    for (auto i = generator.WeekStart(week); i < generator.WeekStart(week + 1);
         ++i) {
      ASSERT_EQ((posts[i].time - monday) / absl::Hours(7 * 24), week);
    }
  }
}

TEST(SampleTest, HasTwinsNoiseInfluencersAndLateGroups) {
  const std::vector<Post> posts = AllPosts({.posts = 3000});
  std::set<std::vector<std::string>> tag_sets;
  std::map<int, std::set<std::string>> authors;
  std::map<int, size_t> first_post;
  int twins = 0;
  for (size_t i = 0; i < posts.size(); ++i) {
    const Post& post = posts[i];
    twins += !post.tags.empty() && !tag_sets.insert(post.tags).second;
    authors[post.group].insert(post.author);
    first_post.emplace(post.group, i);
  }
  using testing::Contains, testing::Gt, testing::Pair, testing::SizeIs;
  EXPECT_GT(twins, 100);
  EXPECT_THAT(authors[-1], SizeIs(Gt(100)));
  EXPECT_THAT(authors, Contains(Pair(Gt(-1), SizeIs(1))));
  EXPECT_THAT(authors, Contains(Pair(Gt(-1), SizeIs(Gt(10)))));
  EXPECT_THAT(first_post, Contains(Pair(Gt(-1), Gt(1500))));
}

TEST(SampleTest, ADensityHoldsAtAnySize) {
  for (const double density : {0.005, 0.015}) {
    for (const int64_t posts : {1000, 3000}) {
      EXPECT_NEAR(DensityOf(AllPosts({.posts = posts, .density = density})),
                  density, 0.25 * density);
    }
  }
}

TEST(SampleTest, RefusesOptionsOutOfRange) {
  constexpr auto kCode = absl::StatusCode::kInvalidArgument;
  EXPECT_THAT(Generator::Create({.posts = -1}), IsError(kCode, "posts"));
  EXPECT_THAT(Generator::Create({.weeks = 0}), IsError(kCode, "weeks"));
  EXPECT_THAT(Generator::Create({.density = 0}), IsError(kCode, "density"));
}

}  // namespace
}  // namespace himag::sample
