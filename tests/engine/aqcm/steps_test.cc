// Each step of AQCM against a direct reading of the paper.

#include <bit>
#include <cmath>

#include "engine/aqcm/adjustment.h"
#include "engine/aqcm/diffusion.h"
#include "engine/aqcm/growth.h"
#include "engine/aqcm/refinement.h"
#include "engine/aqcm/selection.h"
#include "tests/support/method_testing.h"

namespace himag::aqcm {
namespace {

using ::testing::ElementsAre;
using Matrix = std::vector<std::vector<double>>;

// Of points in a square, 1 less their distance over the diagonal.
Similarity RandomSimilarity(uint32_t size, std::mt19937& random) {
  std::uniform_real_distribution<double> place(0, std::sqrt(0.5));
  std::vector<std::pair<double, double>> points(size);
  for (auto& point : points) point = {place(random), place(random)};
  Similarity similarity(size);
  for (uint32_t u = 0; u < size; ++u) {
    for (uint32_t v = 0; v < size; ++v) {
      similarity[u][v] = 1 - std::hypot(points[u].first - points[v].first,
                                        points[u].second - points[v].second);
    }
    similarity[u][u] = 0;
  }
  return similarity;
}

Similarity SimilarityOf(uint32_t size, const std::vector<Edge>& edges) {
  Similarity similarity(size);
  for (uint32_t u = 0; u < size; ++u) std::ranges::fill(similarity[u], 0);
  for (const auto& [a, b, weight] : edges) {
    similarity[a][b] = similarity[b][a] = weight;
  }
  return similarity;
}

std::vector<Members> RandomSets(int count, uint32_t points,
                                std::mt19937& random) {
  std::vector<Members> sets;
  while (std::ssize(sets) < count) {
    std::set<uint32_t> set;
    for (uint32_t size = 2 + random() % 6; set.size() < size;) {
      set.insert(random() % points);
    }
    sets.emplace_back(set.begin(), set.end());
  }
  return sets;
}

// exp(1.63 W) - I for the walk on `weights`.
Matrix PlainDiffusion(Matrix weights) {
  const size_t n = weights.size();
  Matrix term(n, std::vector<double>(n));
  Matrix sum = term;
  for (size_t i = 0; i < n; ++i) {
    const double degree = std::reduce(weights[i].begin(), weights[i].end());
    for (double& weight : weights[i]) weight /= degree;
    term[i][i] = 1;
  }
  for (int power = 1; power < 30; ++power) {
    for (size_t i = 0; i < n; ++i) {
      const auto row = std::exchange(term[i], std::vector<double>(n));
      for (size_t j = 0; j < n; ++j) {
        for (size_t k = 0; k < n; ++k) {
          term[i][j] += row[k] * weights[k][j] * 1.63 / power;
        }
        sum[i][j] += term[i][j];
      }
    }
  }
  return sum;
}

TEST(DiffusionTest, EqualsTheDenseFormula) {
  constexpr uint32_t kSize = 20;
  for (const bool connected : {true, false}) {
    PlainGraph graph = PlantedGraph(kSize, 2, 0.7, connected ? 0.1 : 0, 1);
    Matrix weights(kSize + !connected, std::vector<double>(kSize + !connected));
    for (Edge& edge : graph.edges) {
      edge.weight = 0.25 * (1 + (edge.a + 3 * edge.b) % 3);
      weights[edge.a][edge.b] = weights[edge.b][edge.a] = edge.weight;
    }
    for (uint32_t v = 0; v < kSize && !connected; ++v) {
      weights[v][kSize] = weights[kSize][v] = 0.025;
    }
    const Matrix k = PlainDiffusion(weights);
    const auto dot = [&](uint32_t u, uint32_t v, bool rows) {
      double sum = 0;
      for (uint32_t i = 0; i < kSize; ++i) {
        sum += rows ? k[u][i] * k[v][i] : k[i][u] * k[i][v];
      }
      return sum;
    };
    const Similarity fast = Must(DiffusionSimilarity(kSize, graph.edges, {}));
    for (uint32_t u = 0; u < kSize; ++u) {
      for (uint32_t v = 0; v < kSize; ++v) {
        double mean = 0;
        for (const bool rows : {true, false}) {
          mean += dot(u, v, rows) / 2 /
                  std::sqrt(dot(u, u, rows) * dot(v, v, rows));
        }
        ASSERT_NEAR(fast[u][v], u == v ? 0 : mean, 1e-7) << u << " " << v;
      }
    }
  }
}

Members PlainCloseList(const Similarity& s, uint32_t v) {
  Members others;
  for (uint32_t u = 0; u < s.size(); ++u) {
    if (u != v) others.push_back(u);
  }
  std::ranges::sort(others, {}, [&](uint32_t u) { return -s[v][u]; });
  std::vector<double> drops;
  for (size_t i = 1; i < others.size(); ++i) {
    drops.push_back(s[v][others[i - 1]] - s[v][others[i]]);
  }
  std::vector<double> sorted = drops;
  std::ranges::sort(sorted);
  const double median =
      (sorted[sorted.size() / 2] + sorted[(sorted.size() - 1) / 2]) / 2;
  size_t count = 1;
  while (drops[count - 1] < median) ++count;
  others.resize(count);
  return others;
}

Members PlainGrow(const Similarity& s, Members cluster) {
  while (true) {
    std::vector<double> contributions(s.size(), -1);
    for (uint32_t v = 0; v < s.size(); ++v) {
      if (std::ranges::count(cluster, v) > 0) continue;
      contributions[v] = s.Contribution(v, cluster);
    }
    const double best = std::ranges::max(contributions);
    const double alpha = 1 - 0.5 / (cluster.size() + 1.0);
    if (best < alpha * s.Density(cluster)) return cluster;
    for (uint32_t v = 0; v < s.size(); ++v) {
      if (contributions[v] > best - 0.008) cluster = Union(cluster, {v});
    }
  }
}

TEST(GrowthTest, EqualsGrowthFromASortedListOfSeeds) {
  std::mt19937 random(2);
  for (uint32_t size = 3; size < 40; ++size) {
    const Similarity s = RandomSimilarity(size, random);
    std::vector<std::pair<float, Members>> seeds;
    for (uint32_t u = 0; u < size; ++u) {
      for (const uint32_t v : PlainCloseList(s, u)) {
        if (u < v && std::ranges::count(PlainCloseList(s, v), u) > 0) {
          seeds.push_back({-s[u][v], {u, v}});
        }
      }
    }
    std::ranges::sort(seeds);
    std::vector<Members> clusters;
    for (const auto& seed : seeds) {
      const auto covers = [&](const Members& cluster) {
        return std::ranges::includes(cluster, seed.second);
      };
      if (std::ranges::any_of(clusters, covers)) continue;
      clusters.push_back(PlainGrow(s, seed.second));
    }
    EXPECT_EQ(Must(GrowClusters(s, 0.008, {})), clusters) << size;
  }
}

TEST(ContractionTest, AveragesEachPairOnce) {
  std::mt19937 random(3);
  const Similarity s = RandomSimilarity(12, random);
  const std::vector<Members> sets = RandomSets(20, 12, random);
  const Similarity contracted = Must(Contract(s, sets, {}));
  for (uint32_t i = 0; i < sets.size(); ++i) {
    for (uint32_t j = 0; j < sets.size(); ++j) {
      std::set<NodePair> pairs;
      for (const uint32_t u : sets[i]) {
        for (const uint32_t v : sets[j]) {
          if (u != v) pairs.emplace(std::min(u, v), std::max(u, v));
        }
      }
      double mean = 0;
      for (const auto& [u, v] : pairs) mean += double{s[u][v]} / pairs.size();
      ASSERT_NEAR(contracted[i][j], i == j ? 0 : mean, 1e-7);
    }
  }
}

std::vector<Group> Adjusted(const Similarity& s,
                            const std::vector<Members>& sets, Overlap remedy) {
  std::vector<Members> singles(s.size());
  for (uint32_t point = 0; point < s.size(); ++point) singles[point] = {point};
  return Must(Adjust(s, Must(MakeGroups(s, singles, sets, {})), remedy, {}));
}

TEST(AdjustmentTest, LeavesNoLargeOverlapAndTrueDensities) {
  std::mt19937 random(4);
  for (int round = 0; round < 60; ++round) {
    const Similarity s = RandomSimilarity(40, random);
    const std::vector<Members> sets = RandomSets(25, 40, random);
    const Overlap remedy = round % 2 == 0 ? Overlap::kMerge : Overlap::kRemove;
    const std::vector<Group> groups = Adjusted(s, sets, remedy);
    for (const Group& a : groups) {
      EXPECT_NEAR(a.density(), s.Density(a.points), 1e-12);
      for (const Group* b = groups.data(); b != &a; ++b) {
        EXPECT_LE(2 * Intersection(a.points, b->points).size(),
                  std::min(a.points.size(), b->points.size()));
      }
    }
  }
}

TEST(AdjustmentTest, KeepsTheDensestOrMergesItWithItsBestRival) {
  // Either rival can join the first set, but then the other no longer can.
  const Similarity s =
      SimilarityOf(9, {{0, 1, 1}, {1, 2, 1}, {0, 2, 1}, {5, 6, 0.5}});
  const std::vector<Members> sets = {
      {0, 1, 3, 4, 7}, {0, 1, 2}, {1, 2, 5, 6, 8}};
  const auto points = [&](Overlap remedy) {
    std::vector<Members> result;
    for (const Group& g : Adjusted(s, sets, remedy)) result.push_back(g.points);
    return result;
  };
  EXPECT_THAT(points(Overlap::kRemove), ElementsAre(sets[1]));
  EXPECT_THAT(points(Overlap::kMerge),
              ElementsAre(Members{0, 1, 2, 5, 6, 8}, sets[0]));
}

// Whether `chosen` has one branch of each path from a root to a leaf, where a
// leaf is a branch that can be cut and has none below it.
bool IsCut(const std::vector<Branch>& forest, uint32_t chosen) {
  std::vector<bool> inner(forest.size());
  for (uint32_t leaf = 0; leaf < forest.size(); ++leaf) {
    if (inner[leaf] || forest[leaf].weight == kNeverCut) continue;
    uint32_t cuts = 0;
    for (uint32_t i = leaf; i != kNone; i = forest[i].parent) {
      cuts += chosen >> i & 1;
      inner[i] = true;
    }
    if (cuts != 1) return false;
  }
  return true;
}

double Average(const std::vector<Branch>& forest, uint32_t chosen) {
  double sum = 0;
  for (uint32_t i = 0; i < forest.size(); ++i) {
    if ((chosen >> i & 1) != 0) sum += forest[i].weight;
  }
  return chosen == 0 ? kNeverCut : sum / std::popcount(chosen);
}

TEST(SelectionTest, CutEqualsBruteForce) {
  std::mt19937 random(5);
  for (int round = 0; round < 400; ++round) {
    std::vector<Branch> forest(1 + round % 11);
    for (uint32_t i = 0; i < forest.size(); ++i) {
      const uint32_t parent = i + 1 + random() % 4;
      if (parent < forest.size()) forest[i].parent = parent;
      if (random() % 6 != 0) forest[i].weight = 1 + random() % 30;
    }
    double least = kNeverCut;
    for (uint32_t chosen = 0; chosen < 1U << forest.size(); ++chosen) {
      const double average = Average(forest, chosen);
      if (average < least && IsCut(forest, chosen)) least = average;
    }
    uint32_t found = 0;
    for (const uint32_t i : LeastAverageCut(forest)) found |= 1U << i;
    ASSERT_TRUE(IsCut(forest, found)) << round;
    ASSERT_EQ(Average(forest, found), least) << round;
  }
}

TEST(SelectionTest, PrimaryParentIsAlongTheHeaviestEdge) {
  Tree tree = {{{1, 2}, 0.9, 0, {1, 2}},
               {{0, 1, 2}, 0.5, 1, {3}},
               {{1, 2, 3}, 0.8, 1, {3}},
               {{0, 1, 2, 3}, 0.4, 2}};
  Select(tree, 4);
  EXPECT_THAT(tree[0].parents, ElementsAre(2, 1));
  EXPECT_THAT(SelectedClusters(tree),
              ElementsAre(tree[1].members, tree[2].members));
}

TEST(SelectionTest, AParentOfAnOnlyChildStaysWholeIfItIsDense) {
  const auto selected = [](double density) {
    Tree tree = {{{0, 1}, 0.9, 0, {3}},
                 {{2, 3}, 0.9, 0, {3}},
                 {{5, 6}, 0.9, 0, {5}},
                 {{0, 1, 2, 3}, density + 0.01, 1, {4}},
                 {{0, 1, 2, 3, 4}, density, 2, {5}},
                 {{0, 1, 2, 3, 4, 5, 6}, 0.1, 3}};
    Select(tree, 7);
    return SelectedClusters(tree);
  };
  EXPECT_THAT(selected(0.55),
              ElementsAre(Members{5, 6}, Members{0, 1, 2, 3, 4}));
  EXPECT_THAT(selected(0.45),
              ElementsAre(Members{0, 1}, Members{2, 3}, Members{5, 6}));
}

TEST(RefinementTest, ExpansionFollowsMutualPreference) {
  // 2 is drawn to the cluster, 3 and 4 to each other, and 5 is torn.
  const Similarity s = SimilarityOf(6, {{0, 1, 0.8},
                                        {0, 2, 0.6},
                                        {1, 2, 0.6},
                                        {3, 4, 0.5},
                                        {5, 3, 0.1},
                                        {5, 4, 0.1}});
  const auto expanded = [&](double threshold) {
    std::vector<Members> clusters = {{0, 1}};
    Must(Expand(s, threshold, clusters, {}));
    return clusters;
  };
  EXPECT_THAT(expanded(0), ElementsAre(Members{0, 1, 2}, Members{3, 4}));
  EXPECT_THAT(expanded(0.6), ElementsAre(Members{0, 1, 2}));
  EXPECT_THAT(expanded(0.8), ElementsAre(Members{0, 1}));
}

TEST(RefinementTest, ASharedPointStaysWithTheNearerCore) {
  const Similarity s = SimilarityOf(
      4, {{0, 1, 0.2}, {1, 3, 0.3}, {0, 2, 0.4}, {2, 3, 0.1}, {1, 2, 1}});
  std::vector<Members> clusters = {{0, 1, 2}, {1, 2, 3}};
  RemoveMultipleMembership(s, clusters);
  EXPECT_THAT(clusters, ElementsAre(Members{0, 2}, Members{1, 3}));
}

}  // namespace
}  // namespace himag::aqcm
