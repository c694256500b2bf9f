#include "engine/himag/himag.h"

#include <iterator>
#include <set>
#include <tuple>

#include "engine/disjoint_sets.h"
#include "engine/himag/forest.h"
#include "engine/tags/linker.h"
#include "tests/engine/himag/literal.h"
#include "tests/support/random_graphs.h"
#include "tests/support/testing.h"

namespace himag {
namespace {

using literal::Members;

HimagOptions RandomOptions(Dice& dice) {
  return {dice.OneOf({0.05, 0.25, 1.0, 1.0, 3.0, 12.0}),
          dice.OneOf({0.01, 0.05, 0.3}), dice.OneOf({2U, 2U, 3U, 5U}),
          dice.OneOf({1.0, 1.0, 0.5})};
}

HimagOutput RunOn(uint32_t size, std::span<const Edge> edges,
                  const HimagOptions& options, HimagInput input = {},
                  int threads = 1) {
  const std::vector<uint32_t> twins(size, 1);
  const std::vector<uint32_t> vertex_of = Iota(size);
  input.graph = {twins, edges};
  input.vertex_of = vertex_of;
  return Must(RunHimag(input, options, {.threads = threads}));
}

Members MembersOf(const Hierarchy& tree, RowRange rows) {
  Members members(tree.nodes.begin() + rows.begin,
                  tree.nodes.begin() + rows.end);
  std::ranges::sort(members);
  return members;
}

// Returns how many clusters were compared.
size_t ExpectLiteral(const Hierarchy& tree, uint32_t size,
                     const std::vector<Edge>& edges,
                     const HimagOptions& options) {
  const literal::Result expected = literal::Run(size, edges, options);
  std::vector<std::pair<Level, std::set<Members>>> got_columns;
  std::vector<std::pair<Level, std::set<Members>>> want_columns;
  for (const Level& level : tree.levels) {
    got_columns.push_back({level, {}});
    for (const RowRange rows : tree.Cut(level.threshold)) {
      got_columns.back().second.insert(MembersOf(tree, rows));
    }
  }
  want_columns.reserve(expected.columns.size());
  for (const auto& [threshold, count, components] : expected.columns) {
    want_columns.push_back({{threshold, static_cast<uint32_t>(count),
                             static_cast<uint32_t>(components.size())},
                            {components.begin(), components.end()}});
  }
  EXPECT_EQ(got_columns, want_columns);

  using Summary = std::tuple<Members, Members, size_t, size_t, double, bool>;
  std::set<Summary> got;
  std::set<Summary> want;
  for (const Cluster& c : tree.clusters) {
    got.emplace(MembersOf(tree, c.rows),
                c.parent == kNone
                    ? Members()
                    : MembersOf(tree, tree.clusters[c.parent].rows),
                c.first_level, c.last_level, *c.stability, c.selected);
  }
  for (const literal::Cluster& c : expected.clusters) {
    want.emplace(c.members,
                 c.parent < 0 ? Members() : expected.clusters[c.parent].members,
                 c.first_level, c.last_level, c.stability, c.selected);
  }
  EXPECT_EQ(got, want);

  const std::vector<double> births =
      literal::Births(size, edges, options.min_flow);
  for (size_t row = 0; row < tree.nodes.size(); ++row) {
    EXPECT_EQ(tree.strengths[row], births[tree.nodes[row]]);
  }
  return want.size();
}

TEST(Himag, EqualsThePapersAlgorithm) {
  size_t clusters = 0;
  for (int seed = 0; seed < 400 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const uint32_t size = 2 + dice.Below(90);
    const auto edges = RandomEdges(dice, size, dice.Below(6 * size));
    const HimagOptions options = RandomOptions(dice);
    clusters += ExpectLiteral(RunOn(size, edges, options).hierarchy, size,
                              edges, options);
  }
  EXPECT_GT(clusters, 1000);
}

TEST(Himag, EqualsThePapersAlgorithmOnTwins) {
  size_t clusters = 0;
  for (int seed = 0; seed < 400 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    NodeLog nodes;
    const uint32_t size = 2 + dice.Below(90);
    for (uint32_t id = 0; id < size; ++id) PutRandomPost(dice, id, 5, 4, nodes);
    Linker linker({.threshold = dice.OneOf({0.15, 0.25, 0.4})}, nodes);
    const LinkStep step = Must(linker.Advance(nodes, {}, {}));
    std::vector<uint32_t> vertex_of;
    std::vector<Edge> pairs;
    for (uint32_t a = 0; a < size; ++a) {
      vertex_of.push_back(linker.groups().GroupOf(a));
      for (uint32_t b = 0; b < a; ++b) {
        const double weight =
            linker.similarity().Between(nodes.TagsOf(a), nodes.TagsOf(b));
        if (weight >= linker.similarity().threshold())
          pairs.push_back({a, b, weight});
      }
    }
    const HimagOptions options = RandomOptions(dice);
    const HimagOutput output = Must(RunHimag(
        {{linker.groups().twins(), step.edges}, vertex_of, &linker.histogram()},
        options, {}));
    clusters += ExpectLiteral(output.hierarchy, size, pairs, options);
  }
  EXPECT_GT(clusters, 400);
}

TEST(Himag, IgnoresEdgeOrderAndThreadCount) {
  for (int seed = 0; seed < 4; ++seed) {
    Dice dice(seed);
    const uint32_t size = 25000;  // Enough for several threads.
    auto edges = RandomEdges(dice, size, 140000);
    const Hierarchy expected = RunOn(size, edges, {}).hierarchy;
    ASSERT_FALSE(expected.clusters.empty());
    dice.Shuffle(edges);
    for (size_t i = 0; i < edges.size(); i += 2)
      std::swap(edges[i].a, edges[i].b);
    EXPECT_TRUE(RunOn(size, edges, {}, {}, 3).hierarchy == expected) << seed;
  }
}

// Many small graphs side by side, so that the sweep takes several rounds and
// cuts ties into pieces.
TEST(Himag, TheForestOfALargeGraphEqualsAPlainOne) {
  constexpr uint32_t kSize = 60;
  constexpr double kMinFlow = 8;
  Dice dice(1);
  std::vector<Edge> edges;
  std::vector<double> births;
  while (edges.size() < 400'000) {
    const auto first = static_cast<uint32_t>(births.size());
    const std::vector<Edge> part = RandomEdges(dice, kSize, 12 * kSize);
    for (const auto [a, b, weight] : part)
      edges.push_back({first + a, first + b, weight});
    std::ranges::copy(literal::Births(kSize, part, kMinFlow),
                      std::back_inserter(births));
  }
  std::vector<Edge> bonded = edges;
  for (auto& [a, b, bond] : bonded)
    bond = std::min({bond, births[a], births[b]});
  SortStrongestFirst(bonded);
  DisjointSets components(births.size());
  std::vector<double> bonds;
  for (const auto [a, b, bond] : bonded) {
    if (bond > 0 && components.Unite(a, b)) bonds.push_back(bond);
  }

  const std::vector<uint32_t> twins(births.size(), 1);
  const WeightBins weights(edges, 1);
  const EdgeList binned = weights.SortIntoBins();
  for (const int threads : {1, 2}) {
    const Forest forest =
        Must(GrowForest({{twins, binned}, weights}, kMinFlow, {threads}));
    EXPECT_TRUE(forest.births == births) << threads;
    EXPECT_TRUE(std::ranges::equal(forest.links, bonds, {}, &ForestEdge::bond))
        << threads;
  }
}

TEST(Himag, EssentialEdgesStandInForTheGraph) {
  size_t dropped = 0;
  for (int seed = 0; seed < 600 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const uint32_t size = 2 + dice.Below(60);
    const auto edges = RandomEdges(dice, size, dice.Below(25 * size));
    const HimagOptions options = RandomOptions(dice);
    const double floor = dice.OneOf({0.1, 0.0});
    EdgeList essential;
    for (size_t begin = 0, end = 0; begin < edges.size(); begin = end) {
      end = std::min(
          edges.size(),
          begin + 1 + dice.Below(edges.size() / (begin == 0 ? 1 : 8) + 1));
      const std::span<const Edge> all(edges.data(), end);
      if (floor > 0) {
        essential.insert(essential.end(), all.begin() + begin, all.end());
      } else {
        std::set<uint32_t> ends;
        for (const Edge& edge : all.subspan(begin))
          ends.insert({edge.a, edge.b});
        const auto touched = [&](const Edge& e) {
          return ends.contains(e.a) || ends.contains(e.b);
        };
        std::erase_if(essential, touched);
        std::ranges::copy_if(all, std::back_inserter(essential), touched);
      }
      HimagOutput output = RunOn(size, essential, options,
                                 {.all_edges = all, .essential_floor = floor});
      ASSERT_TRUE(output.hierarchy == RunOn(size, all, options).hierarchy);
      essential = std::move(output.essential_edges);
    }
    dropped += edges.size() - essential.size();
  }
  EXPECT_GT(dropped, 10000);
}

// The forest can omit the edge between the hubs, yet both need it to be dense.
TEST(Himag, KeepsAnEdgeThatOnlyABirthNeeds) {
  const uint32_t hub_a = 0;
  const uint32_t hub_b = 1;
  const uint32_t between = 2;
  std::vector<Edge> edges = {
      {hub_a, between, 0.3}, {hub_b, between, 0.3}, {hub_a, hub_b, 0.25}};
  for (uint32_t leaf = 3; leaf < 13; ++leaf)
    edges.push_back({leaf % 2, leaf, 1});
  const HimagOutput whole = RunOn(13, edges, {}, {.essential_floor = 0.25});
  EXPECT_THAT(whole.essential_edges, testing::Contains(edges[2]));
  EXPECT_EQ(whole.hierarchy.nodes.size(), 13);
}

TEST(Himag, ACliqueHasFewEssentialEdges) {
  std::vector<Edge> edges;
  for (uint32_t a = 0; a < 300; ++a) {
    for (uint32_t b = 0; b < a; ++b) edges.push_back({a, b, 0.5});
  }
  const HimagOutput output = RunOn(300, edges, {}, {.essential_floor = 0.25});
  ASSERT_EQ(output.hierarchy.clusters.size(), 1);
  EXPECT_EQ(output.hierarchy.clusters[0].size(), 300);
  EXPECT_LT(output.essential_edges.size(), 300 * 15);
}

TEST(Himag, FindsNothingWhereNothingIsDense) {
  EXPECT_TRUE(RunOn(0, {}, {}).hierarchy.clusters.empty());
  const std::vector<Edge> weak = {{0, 1, 0.5}, {1, 2, 1e-310}};
  EXPECT_TRUE(RunOn(3, weak, {}).hierarchy.levels.empty());
}

TEST(Himag, BuildsADeepTree) {
  // Triangles on a chain whose links weaken, so each level sheds one.
  const uint32_t triangles = 3000;
  std::vector<Edge> edges;
  for (uint32_t i = 0; i < triangles; ++i) {
    const double weight = 1 - 0.5 * i / triangles;
    const uint32_t a = 3 * i;
    edges.insert(
        edges.end(),
        {{a, a + 1, weight}, {a, a + 2, weight}, {a + 1, a + 2, weight}});
    if (i > 0) edges.push_back({a - 3, a, weight - 1.0 / triangles});
  }
  const Hierarchy tree =
      RunOn(3 * triangles, edges, {.min_flow = 0.1, .shave_rate = 1e-4})
          .hierarchy;
  EXPECT_GT(tree.clusters.size(), triangles);
  EXPECT_EQ(tree.levels.size(), triangles);
}

TEST(Himag, StopsWhenTold) {
  const std::vector<uint32_t> twins(2, 1);
  const std::vector<Edge> edges = {{0, 1, 1}};
  const Context context{
      .observer = [](auto...) { return Cancelled("enough"); }};
  EXPECT_THAT(RunHimag({{twins, edges}, Iota(2)}, {}, context),
              IsError(absl::StatusCode::kCancelled, "enough"));
}

}  // namespace
}  // namespace himag
