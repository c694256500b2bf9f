#include "engine/topics/topics.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "engine/data/node_log.h"
#include "engine/data/post_words.h"
#include "engine/partition.h"
#include "engine/topics/placement.h"
#include "tests/support/testing.h"

namespace himag {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::Le;

constexpr uint32_t kPosts = 30;  // Of a subject.

struct Post {
  std::set<std::string> terms;
  std::string author;
  std::vector<std::string> tags;
};

// Made-up posts, which are linked wherever they share enough terms.
class Market {
 public:
  // Adds posts with four of the 12 terms that begin with `stem`.
  void AddSubject(const std::string& stem, const std::string& author = "") {
    for (uint32_t i = 0; i < kPosts; ++i) {
      Post post = {.author = author};
      while (post.terms.size() < 4) {
        post.terms.insert(stem + std::to_string(random_() % 12));
      }
      posts.push_back(post);
    }
  }

  void AddThreeSubjects() {
    for (const char* stem : {"coffee", "flowers", "cycling"}) AddSubject(stem);
  }

  // Clusters the posts from the model of the call before, and returns the
  // selected topics. If `backwards`, the posts arrived in the opposite order.
  Partition Cluster(double wanted = 0, bool backwards = false) {
    const auto count = static_cast<uint32_t>(posts.size());
    std::vector<uint32_t> keys(count);
    std::iota(keys.begin(), keys.end(), 0);
    if (backwards) std::ranges::reverse(keys);
    NodeLog nodes;
    PostWords words;
    for (const uint32_t vertex : keys) Store(posts[vertex], nodes, words);
    words.weights.assign(words.terms.size(), 1);
    const std::vector<uint32_t> twins(count, 1);
    const std::vector<Edge> edges = Edges();
    const MethodInput input = {.graph = {twins, edges},
                               .keys = keys,
                               .model = model,
                               .max_size = max_size,
                               .nodes = &nodes,
                               .words = &words};
    MethodOutput output = Must(
        TopicsMethod().Run(input, {{"topics", wanted}}, {.threads = threads}));
    model = std::move(output.model);
    tree = std::move(output.hierarchy);
    Partition topics = SelectedPartition(tree, count);
    CloseGaps(topics);
    return topics;
  }

  std::vector<Post> posts;
  uint64_t max_size = 0;
  int least_shared = 2;  // The terms that make an edge.
  int threads = 1;
  std::string model;
  Hierarchy tree;

 private:
  static void Store(const Post& post, NodeLog& nodes, PostWords& words) {
    const uint32_t node = nodes.ids().Intern(std::to_string(nodes.size()));
    Revision revision = Revision::Empty(node, Revision::Kind::kPresent);
    if (!post.author.empty()) {
      revision.author = nodes.authors().Intern(post.author);
    }
    std::vector<uint32_t> tags;
    tags.reserve(post.tags.size());
    for (const auto& tag : post.tags) tags.push_back(nodes.tags().Intern(tag));
    std::ranges::sort(tags);
    nodes.Append(revision, tags);
    std::vector<uint32_t> terms;
    terms.reserve(post.terms.size());
    for (const auto& term : post.terms) {
      terms.push_back(words.terms.Intern(term));
    }
    words.list_of.push_back(words.lists.size());
    words.lists.Append(terms);
  }

  std::vector<Edge> Edges() const {
    std::vector<Edge> edges;
    for (uint32_t a = 0; a < posts.size(); ++a) {
      for (uint32_t b = a + 1; b < posts.size(); ++b) {
        const auto& x = posts[a].terms;
        const auto& y = posts[b].terms;
        const auto shared = static_cast<double>(std::ranges::count_if(
            x, [&](const std::string& term) { return y.contains(term); }));
        const auto product = static_cast<double>(x.size() * y.size());
        if (shared >= least_shared)
          edges.push_back({a, b, shared / std::sqrt(product)});
      }
    }
    return edges;
  }

  std::mt19937 random_;
};

// A topic for each of `subjects`, and then so many posts of `background`.
Partition Planted(uint32_t subjects, uint32_t background = 0) {
  Partition topics;
  for (uint32_t subject = 0; subject < subjects; ++subject) {
    topics.insert(topics.end(), kPosts, subject);
  }
  topics.insert(topics.end(), background, kNone);
  return topics;
}

absl::StatusOr<MethodOutput> RunOnEdges(uint32_t vertices,
                                        std::span<const Edge> edges,
                                        std::string_view model = {}) {
  const std::vector<uint32_t> twins(vertices, 1);
  std::vector<uint32_t> keys(vertices);
  std::iota(keys.begin(), keys.end(), 0);
  return TopicsMethod().Run(
      {.graph = {twins, edges}, .keys = keys, .model = model}, {{"topics", 0}},
      {});
}

TEST(Topics, FindsEachSubjectAndLeavesEmptyPosts) {
  Market market;
  market.AddThreeSubjects();
  market.posts.resize(market.posts.size() + 5);
  EXPECT_EQ(market.Cluster(), Planted(3, 5));
}

TEST(Topics, ASubjectMayHaveShortWords) {
  Market market;
  market.AddThreeSubjects();
  market.AddSubject("o");
  market.AddSubject("猫");
  EXPECT_EQ(market.Cluster(), Planted(5));
}

// Adds posts in which short terms come with prose that has little in common.
void AddProse(Market& market, uint32_t words = 6) {
  market.AddSubject("o");
  for (uint32_t post = 0; post < kPosts; ++post) {
    for (uint32_t word = 0; word < words; ++word) {
      market.posts.rbegin()[post].terms.insert(
          fmt::format("prose{}x{}", post, word));
    }
  }
}

TEST(Topics, SmallWordsAreBackground) {
  Market market;
  market.AddThreeSubjects();
  AddProse(market);
  EXPECT_EQ(market.Cluster(), Planted(3, kPosts));
}

TEST(Topics, ASentenceOfTagsMakesNoSubjectOfSmallWords) {
  Market market;
  market.AddThreeSubjects();
  AddProse(market, 14);
  Post sentence;
  for (int word = 0; word < 12; ++word) {
    sentence.tags.push_back(fmt::format("o{}", word));
    sentence.terms.insert(sentence.tags.back());
  }
  market.posts.push_back(sentence);
  EXPECT_EQ(market.Cluster(), Planted(3, kPosts + 1));
}

TEST(Topics, TheTermsOfOtherTopicsMakeNoSubjectOfSmallWords) {
  Market market;
  market.AddThreeSubjects();
  AddProse(market);
  for (size_t subject = 0; subject < 3; ++subject) {
    const std::string term = fmt::format("popular{}", subject);
    for (size_t i = 0; i < kPosts; ++i) {
      market.posts[subject * kPosts + i].terms.insert(term);
      if (i % 10 != subject) market.posts.rbegin()[i].terms.insert(term);
    }
  }
  EXPECT_EQ(market.Cluster(), Planted(3, kPosts));
}

TEST(Topics, ASetPhraseIsNoSubject) {
  Market market;
  market.AddThreeSubjects();
  for (uint32_t i = 0; i < kPosts; ++i) {
    const std::string own = fmt::format("own{}", i);
    market.posts.push_back({.terms = {"coming", "soon", own}, .tags = {own}});
  }
  EXPECT_EQ(market.Cluster(), Planted(3, kPosts));
}

TEST(Topics, ATagIsNoSmallWord) {
  Market market;
  market.AddThreeSubjects();
  AddProse(market);
  for (size_t i = size_t{3} * kPosts; i < market.posts.size(); ++i) {
    Post& post = market.posts[i];
    post.tags.assign(post.terms.begin(), std::next(post.terms.begin(), 3));
  }
  EXPECT_EQ(market.Cluster(), Planted(4));
}

TEST(Topics, OneWordIsASubjectOnlyIfPeopleTagIt) {
  for (const bool tagged : {false, true}) {
    Market market;
    market.AddThreeSubjects();
    market.least_shared = 1;
    for (uint32_t i = 0; i < kPosts; ++i) {
      const std::string own = fmt::format("own{}", i);
      market.posts.push_back(
          {.terms = {"monday", own}, .tags = {tagged ? "monday" : own}});
    }
    EXPECT_EQ(market.Cluster(), tagged ? Planted(4) : Planted(3, kPosts));
  }
}

TEST(Topics, ThreadsHaveNoEffect) {
  Market market;
  market.AddThreeSubjects();
  AddProse(market);
  market.Cluster();
  const Hierarchy alone = market.tree;
  market.model.clear();
  market.threads = 3;
  market.Cluster();
  EXPECT_EQ(market.tree, alone);
}

TEST(Topics, OneAuthorMakesNoTopic) {
  Market market;
  market.AddThreeSubjects();
  market.AddSubject("furniture", "dealer");
  EXPECT_EQ(market.Cluster(), Planted(3, kPosts));
}

TEST(Topics, RepeatedTagsMakeNoTopic) {
  Market market;
  market.AddThreeSubjects();
  market.AddSubject("furniture");
  for (size_t i = size_t{3} * kPosts; i < market.posts.size(); ++i) {
    market.posts[i].tags = {"shop", "street", "sale", "open"};
  }
  EXPECT_EQ(market.Cluster(), Planted(3, kPosts));
}

TEST(Topics, CopiesNeitherJoinNorTakeOverTopics) {
  Market market;
  market.AddThreeSubjects();
  const Post spam = {{"coffee1", "coffee2", "flowers1", "flowers2", "casino"}};
  market.posts.insert(market.posts.end(), 40, spam);
  EXPECT_EQ(market.Cluster(), Planted(3, 40));
}

TEST(Topics, TheOnlyAuthorHasTopics) {
  Market market;
  market.AddSubject("coffee", "cafe");
  market.AddSubject("flowers", "cafe");
  EXPECT_EQ(market.Cluster(), Planted(2));
}

TEST(Topics, ANewSubjectGetsATopicAtOnce) {
  Market market;
  market.AddThreeSubjects();
  market.Cluster();
  market.AddSubject("christmas");
  EXPECT_EQ(market.Cluster(), Planted(4));
  market.AddSubject("coffee");
  Partition expected = Planted(4);
  expected.insert(expected.end(), kPosts, 0);
  EXPECT_EQ(market.Cluster(), expected);
  market.posts.resize(size_t{2} * kPosts);
  EXPECT_EQ(market.Cluster(), Planted(2));
}

TEST(Topics, TheOrderOfArrivalHasNoEffect) {
  Market market;
  market.AddThreeSubjects();
  market.AddSubject("furniture", "dealer");
  market.Cluster();
  const Hierarchy forwards = market.tree;
  market.model.clear();
  market.Cluster(0, /*backwards=*/true);
  EXPECT_EQ(market.tree, forwards);
}

TEST(Topics, GivesAsManyAsAreAskedFor) {
  Market market;
  market.AddThreeSubjects();
  market.posts.push_back({{"coffee1", "coffee2", "flowers1", "flowers2"}});
  const Partition topics = market.Cluster(2);
  EXPECT_THAT(GroupSizes(topics), ElementsAre(2 * kPosts + 1, kPosts));
}

TEST(Topics, AskingForTooManyGivesTheFinestLevel) {
  Market market;
  market.AddThreeSubjects();
  const Partition finest = market.Cluster(100);
  EXPECT_GT(GroupSizes(finest).size(), 3);
  market.model.clear();
  EXPECT_EQ(market.Cluster(1'000'000), finest);
  market.AddSubject("christmas");
  EXPECT_GT(GroupSizes(market.Cluster(1'000'000)).size(),
            GroupSizes(finest).size());
}

TEST(Topics, NoLeafExceedsTheLargestSize) {
  Market market;
  market.AddThreeSubjects();
  market.max_size = 12;
  EXPECT_EQ(market.Cluster(), Planted(3));
  std::vector<uint32_t> leaf_sizes;
  for (const Cluster& cluster : market.tree.clusters) {
    leaf_sizes.push_back(cluster.size());
    if (cluster.parent != kNone) leaf_sizes[cluster.parent] = 0;
  }
  EXPECT_THAT(leaf_sizes, Each(Le(12)));
}

TEST(Topics, ClustersAGraphWithoutWords) {
  std::vector<Edge> edges;
  Partition cliques;
  for (uint32_t a = 0; a < 36; ++a) {
    cliques.push_back(a / 6);
    for (uint32_t b = a + 1; b % 6 != 0; ++b) edges.push_back({a, b, 1});
    if (a % 6 == 5 && a < 35) edges.push_back({a, a + 1, 1});
  }
  const MethodOutput output = Must(RunOnEdges(36, edges));
  Partition topics = SelectedPartition(output.hierarchy, 36);
  CloseGaps(topics);
  EXPECT_EQ(topics, cliques);
  EXPECT_LT(output.hierarchy.levels[0].components, 6);  // The themes.
  EXPECT_EQ(Must(RunOnEdges(36, edges, output.model)).hierarchy,
            output.hierarchy);
}

TEST(Topics, FindsNothingWithoutEdges) {
  EXPECT_THAT(Must(RunOnEdges(0, {})).hierarchy.clusters, IsEmpty());
  EXPECT_THAT(Must(RunOnEdges(4, {})).hierarchy.clusters, IsEmpty());
}

TEST(Topics, RefusesADamagedModel) {
  std::string model = Must(RunOnEdges(4, {})).model;
  model.pop_back();
  EXPECT_THAT(RunOnEdges(4, {}, model),
              IsError(absl::StatusCode::kDataLoss, "rebuild"));
}

}  // namespace
}  // namespace himag
