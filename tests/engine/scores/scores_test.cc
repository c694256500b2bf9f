#include <cmath>
#include <random>

#include "engine/scores/agreement.h"
#include "engine/scores/pruning.h"
#include "engine/scores/structure.h"
#include "tests/support/testing.h"

namespace himag {
namespace {

using ::testing::DoubleEq;
using ::testing::ElementsAre;

Partition RandomPartition(std::mt19937& random, uint32_t nodes) {
  Partition partition(nodes);
  for (uint32_t& group : partition) {
    group = random() % 4 == 0 ? kNone : random() % 5;
  }
  return partition;
}

bool Together(const Partition& partition, uint32_t a, uint32_t b) {
  return partition[a] != kNone && partition[a] == partition[b];
}

// Two triangles, 0-1-2 and 3-4-5, and a bridge 2-3.
std::vector<Edge> Barbell() {
  return {{0, 1, 1}, {0, 2, 1}, {1, 2, 1}, {2, 3, 0.5},
          {3, 4, 1}, {3, 5, 1}, {4, 5, 1}};
}

TEST(Agreement, WorkedExample) {
  const MustLinks links(Partition{0, 0, 0, 1, 1, kNone, kNone, 1});
  const Partition clusters = {0, 0, 0, 0, 2, 2, 2, kNone};
  const PairScores scores = links.Score(clusters);
  EXPECT_EQ(scores.clusters(), 2);
  EXPECT_DOUBLE_EQ(scores.Coverage(), 7.0 / 8);
  EXPECT_DOUBLE_EQ(scores.PointPrecision(), 3.0 / 7);
  EXPECT_DOUBLE_EQ(scores.EdgePrecision(), 3.0 / 9);
  EXPECT_DOUBLE_EQ(scores.EdgeRecall(), 3.0 / 6);
  EXPECT_DOUBLE_EQ(scores.PairF1(), 0.4);
  const double expected = 9.0 * 6 / 28;
  EXPECT_DOUBLE_EQ(scores.EdgeAri(), (3 - expected) / (6 - expected));
  EXPECT_DOUBLE_EQ(scores.Ari(), (3 - expected) / (7.5 - expected));

  const Tally last = links.Tallies(clusters)[2];
  EXPECT_EQ(last.top_class, 1);
  EXPECT_EQ(last.top_count, 1);
}

TEST(Agreement, ClassesAndPairsMatchACountOfAllPairs) {
  std::mt19937 random(1);
  for (int round = 0; round < 50; ++round) {
    const uint32_t nodes = 20 + random() % 20;
    const Partition classes = RandomPartition(random, nodes);
    const Partition clusters = RandomPartition(random, nodes);
    std::vector<NodePair> pairs;  // With both directions, and loops.
    double table[2][2] = {};
    for (uint32_t a = 0; a < nodes; ++a) {
      for (uint32_t b = 0; b < nodes; ++b) {
        if (Together(classes, a, b)) pairs.emplace_back(a, b);
        if (a < b) ++table[Together(classes, a, b)][Together(clusters, a, b)];
      }
    }
    const auto [tn, fp] = table[0];
    const auto [fn, tp] = table[1];
    const double ari = 2 * (tp * tn - fn * fp) /
                       ((tp + fn) * (fn + tn) + (tp + fp) * (fp + tn));
    for (const auto& links : {MustLinks(classes), MustLinks(nodes, pairs)}) {
      const PairScores scores = links.Score(clusters);
      EXPECT_NEAR(scores.Ari(), ari, 1e-12);
      EXPECT_NEAR(scores.PairF1(), 2 * tp / (2 * tp + fp + fn), 1e-12);
    }
  }
}

TEST(Agreement, NothingToCountGivesNumbers) {
  for (const Partition& none : {Partition{}, Partition{kNone, kNone}}) {
    const PairScores scores = MustLinks(none).Score(none);
    EXPECT_EQ(scores.PointPrecision(), 0);
    EXPECT_EQ(scores.EdgeAri(), 0);
    EXPECT_EQ(scores.Ari(), 1);
    EXPECT_EQ(CompareInformation(none, none).nmi, 1);
  }
}

TEST(Agreement, Information) {
  const InformationScores unrelated =
      CompareInformation({0, 0, 1, 1}, {0, 1, 0, 1});
  EXPECT_NEAR(unrelated.nmi, 0, 1e-12);
  EXPECT_NEAR(unrelated.variation, std::log(4), 1e-12);
  const InformationScores finer =
      CompareInformation({7, 7, 3, 3}, {0, 0, kNone, kNone});
  EXPECT_NEAR(finer.nmi, 0.8, 1e-12);
  EXPECT_NEAR(finer.variation, std::log(2) / 2, 1e-12);
}

TEST(Agreement, CurveFollowsTheOrderAndEndsWithAll) {
  const MustLinks links(Partition{0, 0, 1, 2, 3, 3, 4, 4});
  const std::vector<Tally> tallies =
      links.Tallies(Partition{0, 0, 1, 1, 2, 2, 3, 3});
  const std::vector<uint32_t> order = {3, 0, 2, 1};
  EXPECT_EQ(CoverageCurve(links, tallies, order, 100).size(), 4);
  const std::vector<PairScores> curve = CoverageCurve(links, tallies, order, 2);
  ASSERT_EQ(curve.size(), 2);
  EXPECT_EQ(curve[0].Coverage(), 0.5);
  EXPECT_EQ(curve[0].PointPrecision(), 1);
  EXPECT_EQ(curve[1].PointPrecision(), 0.75);
}

TEST(Structure, Barbell) {
  const Partition halves = {0, 0, 0, 1, 1, 1};
  EXPECT_DOUBLE_EQ(Modularity(Barbell(), halves), 12.0 / 13 - 0.5);
  EXPECT_DOUBLE_EQ(MeanConductance(Barbell(), halves), 0.5 / 6.5);
  EXPECT_EQ(Modularity(Barbell(), {0, 0, 0, kNone, kNone, kNone}),
            Modularity(Barbell(), {0, 0, 0, 1, 2, 3}));
  const Partition uneven = {0, 0, 0, 0, kNone, 2};
  EXPECT_DOUBLE_EQ(MeanConductance(Barbell(), uneven), (2.0 / 4 + 1) / 2);
  EXPECT_THAT(MeanPairWeights(Barbell(), uneven),
              ElementsAre(DoubleEq(3.5 / 6), 0, 0));
}

TEST(Pruning, FlowShavesTheFringe) {
  EXPECT_THAT(PruneByFlow(Barbell(), {0, 0, 0, 0, kNone, kNone}, 3),
              ElementsAre(0, 0, 0, kNone, kNone, kNone));
  EXPECT_THAT(PruneByFlow(Barbell(), {kNone, kNone, 0, 0, 0, 0}, 3),
              ElementsAre(kNone, kNone, kNone, 0, 0, 0));
}

TEST(Pruning, EachClusterKeepsItsShare) {
  Partition clusters(100, 0);
  std::fill_n(clusters.begin(), 30, 1);
  const Partition pruned = PruneAtRandom(clusters, 40, 1);
  EXPECT_THAT(GroupSizes(pruned), ElementsAre(28, 12));
  EXPECT_EQ(pruned, PruneAtRandom(clusters, 40, 1));
  EXPECT_NE(pruned, PruneAtRandom(clusters, 40, 2));
  EXPECT_EQ(PruneAtRandom(clusters, 1000, 1), clusters);
}

}  // namespace
}  // namespace himag
