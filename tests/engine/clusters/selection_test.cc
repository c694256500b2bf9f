#include "engine/clusters/selection.h"

#include <cmath>
#include <numeric>

#include "engine/clusters/warnings.h"
#include "engine/tags/tag_weights.h"
#include "tests/support/testing.h"

namespace himag {
namespace {

using ::testing::AllOf;
using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Pair;

// Cluster 0 holds 1 and 4, and 1 holds 2 and 3. Cluster 5 stands alone.
Hierarchy Tree() {
  Hierarchy tree = {.nodes = std::vector<uint32_t>(24)};
  std::iota(tree.nodes.begin(), tree.nodes.end(), 0);
  const auto add = [&](uint32_t parent, RowRange rows, double stability,
                       double cohesion) {
    tree.clusters.push_back({parent, rows, 0, 0, stability, cohesion});
  };
  add(kNone, {0, 20}, 9, 0.1);
  add(0, {0, 10}, 5, 0.5);
  add(1, {0, 3}, 1, 0.9);
  add(1, {3, 6}, 2, 0.8);
  add(0, {10, 14}, 3, 0.3);
  add(kNone, {20, 24}, 4, 0.2);
  SelectByStability(tree.clusters);
  return tree;
}

std::vector<int> Selected(const Selection& selection, Hierarchy tree = Tree()) {
  Select(selection, 40, tree);
  std::vector<int> selected;
  for (int index = 0; const Cluster& cluster : tree.clusters) {
    if (cluster.selected) selected.push_back(index);
    ++index;
  }
  return selected;
}

TEST(Selection, Rules) {
  EXPECT_THAT(Selected({}), ElementsAre(0, 5));
  EXPECT_THAT(Selected({Selection::kLeaves}), ElementsAre(2, 3, 4, 5));
  EXPECT_THAT(Selected({Selection::kCohesion}), ElementsAre(1, 4, 5));
  EXPECT_THAT(Selected({.rule = Selection::kCohesion, .min_cohesion = 0.25}),
              ElementsAre(2, 3, 4));
  EXPECT_THAT(Selected({Selection::kCohesion}, {}), IsEmpty());
}

TEST(Selection, LargeClustersGiveWayToThoseInside) {
  Hierarchy without_stability = Tree();
  for (Cluster& cluster : without_stability.clusters) cluster.stability.reset();
  for (const Hierarchy& tree : {Tree(), without_stability}) {
    EXPECT_THAT(Selected({.max_size = 10}, tree), ElementsAre(1, 4, 5));
    EXPECT_THAT(Selected({.max_size = 3}, tree), ElementsAre(2, 3));
  }
  EXPECT_THAT(Selected({Selection::kCohesion, 9}), ElementsAre(2, 3, 4, 5));
}

TEST(Selection, Cuts) {
  EXPECT_THAT(Selected({.min_cohesion = 0.2}), ElementsAre(5));
  EXPECT_THAT(Selected({.rule = Selection::kLeaves, .coverage = 0.15}),
              ElementsAre(2, 3));
  EXPECT_THAT(Selected({.rule = Selection::kLeaves, .coverage = 0.16}),
              ElementsAre(2, 3, 4));
}

TEST(Selection, WarnsOnlyOfUselessResults) {
  const auto warnings = [](uint64_t selected, uint64_t largest,
                           double coverage = 1) {
    return Warnings({1000,
                     5000,
                     9,
                     selected,
                     largest,
                     /*posts=*/true,
                     Methods().front(),
                     {.coverage = coverage}});
  };
  EXPECT_THAT(warnings(400, 100), IsEmpty());
  EXPECT_THAT(warnings(1000, 500), IsEmpty());
  EXPECT_THAT(warnings(20, 5, 0.02), IsEmpty());
  EXPECT_THAT(warnings(950, 900),
              ElementsAre(AllOf(HasSubstr("90%"), HasSubstr("ignored_tags"))));
  EXPECT_THAT(warnings(20, 5),
              ElementsAre(HasSubstr("lower `parameters.min_flow`")));
  EXPECT_THAT(warnings(400, 100, 0.5), ElementsAre(HasSubstr("short of")));
}

NodeLog Posts(const std::vector<std::vector<std::string>>& posts) {
  NodeLog nodes;
  for (const auto& names : posts) {
    std::vector<uint32_t> tags;
    tags.reserve(names.size());
    for (const auto& name : names) tags.push_back(nodes.tags().Intern(name));
    std::ranges::sort(tags);
    const uint32_t node = nodes.ids().Intern(std::to_string(nodes.size()));
    nodes.Append(Revision::Empty(node, Revision::Kind::kPresent), tags);
  }
  return nodes;
}

TEST(TagWeights, RarityHasAMeanOfOneOverOccurrences) {
  SimilaritySettings settings = {.ignored_tags = {"x"},
                                 .tag_weighting = TagWeighting::kRarity};
  EXPECT_FALSE(ComputeTagWeights(Posts({{}, {"x"}}), settings));
  ASSERT_TRUE(ComputeTagWeights(
      Posts({{"a", "b", "c"}, {"a", "b"}, {"a", "x"}, {"a"}}), settings));
  const double mean = (4 * std::log(2) + 2 * std::log(3) + std::log(5)) / 7;
  EXPECT_THAT(settings.tag_weights,
              ElementsAre(Pair("a", DoubleNear(std::log(2) / mean, 1e-12)),
                          Pair("b", DoubleNear(std::log(3) / mean, 1e-12))));
  EXPECT_NEAR(settings.default_tag_weight, std::log(5) / mean, 1e-12);
}

TEST(TagWeights, SpecificityFavoursTagsOfAlikePostsInAnyOrder) {
  std::vector<std::vector<std::string>> posts = {{"own", "a", "b"},
                                                 {"own", "a", "b"},
                                                 {"loose", "c", "d"},
                                                 {"loose", "e", "f"}};
  SimilaritySettings settings = {.tag_weighting = TagWeighting::kSpecificity};
  SimilaritySettings reversed = settings;
  ASSERT_TRUE(ComputeTagWeights(Posts(posts), settings));
  EXPECT_GT(settings.tag_weights["own"], 1.3 * settings.tag_weights["loose"]);
  std::ranges::reverse(posts);
  ASSERT_TRUE(ComputeTagWeights(Posts(posts), reversed));
  EXPECT_EQ(reversed, settings);
}

}  // namespace
}  // namespace himag
