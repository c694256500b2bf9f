#include "engine/lambdacc/lambdacc.h"

#include <array>
#include <cmath>
#include <numeric>
#include <random>

#include "engine/lambdacc/learning.h"
#include "engine/lambdacc/leiden.h"
#include "engine/lambdacc/local.h"
#include "engine/lambdacc/primal_dual.h"
#include "engine/lambdacc/simplex.h"
#include "engine/scores/structure.h"
#include "tests/support/testing.h"

namespace himag {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr uint64_t kAnyWork = std::numeric_limits<uint64_t>::max();

std::vector<Edge> RandomEdges(std::mt19937& random, uint32_t nodes) {
  const uint32_t percent = 15 + random() % 50;
  const uint32_t steps = random() % 2 == 0 ? 1 : 10;
  std::vector<Edge> edges;
  for (uint32_t a = 0; a < nodes; ++a) {
    for (uint32_t b = a + 1; b < nodes; ++b) {
      if (random() % 100 >= percent) continue;
      edges.push_back({a, b, (1.0 + random() % steps) / steps});
    }
  }
  return edges;
}

// Cliques of five nodes, each joined to the next by one edge.
struct Ring {
  explicit Ring(uint32_t count) : nodes(5 * count), twins(nodes, 1) {
    for (uint32_t a = 0; a < nodes; ++a) {
      cliques.push_back(a / 5);
      for (uint32_t b = a + 1; b % 5 != 0; ++b) edges.push_back({a, b, 1});
      if (a % 5 == 4 && a + 1 < nodes) edges.push_back({a, a + 1, 1});
    }
    edges.push_back({0, nodes - 1, 1});
  }

  uint32_t nodes;
  std::vector<uint32_t> twins;
  std::vector<Edge> edges;
  Partition cliques;
};

// The objective as the paper defines it, pair by pair.
double PlainCost(const Objective& objective, double lambda,
                 const Partition& clusters) {
  const std::vector<double>& masses = objective.masses();
  double cost = 0;
  for (uint32_t a = 0; a < masses.size(); ++a) {
    for (uint32_t b = a + 1; b < masses.size(); ++b) {
      double c = -lambda * masses[a] * masses[b];
      for (const Edge& edge : objective.edges()) {
        if (edge.a == a && edge.b == b) c += edge.weight;
      }
      if ((clusters[a] == clusters[b]) != (c > 0)) cost += std::abs(c);
    }
  }
  return cost;
}

// Tries every partition, as a string in which each group is at most one above
// all before it.
double LeastCost(const Objective& objective, double lambda) {
  Partition clusters(objective.masses().size(), 0);
  double least = kInfinity;
  while (true) {
    least = std::min(least, objective.Cost(lambda, clusters));
    auto digit = clusters.end() - 1;
    for (; digit != clusters.begin(); *digit-- = 0) {
      if (*digit <= *std::max_element(clusters.begin(), digit)) break;
    }
    if (digit == clusters.begin()) return least;
    ++*digit;
  }
}

bool Connected(std::span<const Edge> edges, const Partition& clusters) {
  Partition lowest(clusters.size());
  std::iota(lowest.begin(), lowest.end(), 0);
  for (size_t pass = 0; pass < clusters.size(); ++pass) {
    for (const auto& [a, b, weight] : edges) {
      if (clusters[a] != clusters[b]) continue;
      lowest[a] = lowest[b] = std::min(lowest[a], lowest[b]);
    }
  }
  Renumber(lowest);
  return lowest == clusters;
}

double Exact(const Relaxation& program) {
  const Context context;
  StepBudget budget(kAnyWork, context);
  return Must(SolveBySimplex(program, budget));
}

TEST(LambdaCc, PrimalDualBoundIsJustBelowTheExactOne) {
  std::mt19937 random(4);
  const Context context;
  for (int round = 0; round < 30; ++round) {
    const uint32_t nodes = 2 + round;
    const std::vector<Edge> edges = RandomEdges(random, nodes);
    const Objective objective(
        edges, nodes,
        round % 2 == 0 ? NodeWeights::kUnit : NodeWeights::kDegree);
    PrimalDualSolver solver;
    StepBudget budget(100'000'000, context);
    for (const double scale : {1.0, 0.5, 3.0}) {
      const Relaxation program(objective, scale * objective.NeutralLambda());
      const double exact = Exact(program);
      const double bound = Must(solver.Solve(program, budget));
      EXPECT_LE(bound, exact + 1e-6);
      EXPECT_GE(bound, exact * (1 - PrimalDualSolver::kGap) - 1e-6);
    }
  }
}

TEST(LambdaCc, OptimumLiesBetweenTheBoundAndLeiden) {
  std::mt19937 random(1);
  int optimal = 0;
  int tight = 0;
  for (int round = 0; round < 50; ++round) {
    const std::vector<Edge> edges = RandomEdges(random, 8);
    const Objective objective(
        edges, 8, round % 2 == 0 ? NodeWeights::kUnit : NodeWeights::kDegree);
    for (const double scale : {1.0, 2.5}) {
      const double lambda = scale * objective.NeutralLambda();
      const Partition found =
          Must(Leiden(objective, lambda, Partition(8, kNone), {}));
      const double cost = objective.Cost(lambda, found);
      EXPECT_NEAR(cost, PlainCost(objective, lambda, found), 1e-9);
      const double least = LeastCost(objective, lambda);
      const double bound = Exact(Relaxation(objective, lambda));
      EXPECT_LE(bound, least + 1e-6);
      optimal += cost < least + 1e-9;
      tight += bound > least - 1e-6;
    }
  }
  EXPECT_GE(optimal, 85);
  EXPECT_GE(tight, 70);
}

TEST(LambdaCc, ImprovesAnyStartAndLeavesClustersConnected) {
  std::mt19937 random(2);
  for (int round = 0; round < 100; ++round) {
    const uint32_t nodes = random() % 40;
    std::vector<Edge> edges = RandomEdges(random, nodes);
    std::erase_if(edges, [&](const Edge&) { return random() % 4 != 0; });
    const Objective objective(edges, nodes, NodeWeights::kDegree);
    const double lambda = objective.NeutralLambda() * (1 + round % 5) / 3;
    Partition start(nodes);
    for (uint32_t& cluster : start) cluster = random() % 3;
    const Partition found = Must(Leiden(objective, lambda, start, {}));
    EXPECT_LE(objective.Cost(lambda, found),
              objective.Cost(lambda, start) + 1e-9);
    EXPECT_TRUE(Connected(edges, found));
  }
}

TEST(LambdaCc, NeutralLambdaGivesModularity) {
  const Ring ring(6);
  const Objective objective(ring.edges, ring.nodes, NodeWeights::kDegree);
  const double lambda = objective.NeutralLambda();
  const Partition alone(ring.nodes, kNone);
  EXPECT_NEAR(
      objective.Cost(lambda, alone) - objective.Cost(lambda, ring.cliques),
      ring.edges.size() * (Modularity(ring.edges, ring.cliques) -
                           Modularity(ring.edges, alone)),
      1e-9);
}

TEST(LambdaCc, RefreshStartsFromTheModel) {
  // A cycle has many best clusterings, so only the model can keep one.
  std::vector<Edge> edges = {{0, 11, 1}};
  for (uint32_t a = 0; a < 11; ++a) edges.push_back({a, a + 1, 1});
  const std::vector<uint32_t> twins(12, 1);
  std::vector<uint32_t> keys(12);
  std::iota(keys.begin(), keys.end(), 100);
  const Parameters values = {
      {"lambda", 0.25}, {"degree_weights", 0}, {"min_size", 2}};
  const auto run = [&](std::string_view model) {
    return LambdaCcMethod().Run(
        {.graph = {twins, edges}, .keys = keys, .model = model}, values, {});
  };
  const auto flat = [](const MethodOutput& output) {
    return SelectedPartition(output.hierarchy, 12);
  };
  const MethodOutput first = Must(run(""));
  std::ranges::rotate(keys, keys.begin() + 1);
  Partition expected = flat(first);
  std::ranges::rotate(expected, expected.begin() + 1);
  Partition second = flat(Must(run(first.model)));
  Renumber(expected);
  Renumber(second);
  EXPECT_EQ(second, expected);
  EXPECT_THAT(run("odd"), IsError(absl::StatusCode::kDataLoss, "rebuild"));
}

TEST(LambdaCc, StopsWhenTold) {
  const Ring ring(4);
  const Objective objective(ring.edges, ring.nodes, NodeWeights::kDegree);
  const Context context = {
      .observer = [](std::string_view, double) { return Cancelled("stop"); }};
  EXPECT_THAT(Leiden(objective, 0.01, ring.cliques, context),
              IsError(absl::StatusCode::kCancelled, "stop"));
  EXPECT_THAT(LearnLambda(objective, ring.cliques, {}, context),
              IsError(absl::StatusCode::kCancelled, "stop"));
}

TEST(Learning, FindsAMinimumOrTheMiddleOfALevelOne) {
  for (const double best : {1.0, 3.0, 70.0, 100.0}) {
    const auto vee = [&](double x) { return 1 + std::abs(std::log(x / best)); };
    EXPECT_NEAR(Must(MinimizeFitness(vee, 1, 100, 1e-3)).resolution, best,
                2e-3 * best);
  }
  const auto level = [](double x) { return std::max({2 / x, 1.0, x / 8}); };
  EXPECT_NEAR(Must(MinimizeFitness(level, 1, 100, 1e-3)).resolution, 4, 0.01);
}

TEST(Learning, OvercomesTheResolutionLimit) {
  const Ring ring(40);
  const Objective objective(ring.edges, ring.nodes, NodeWeights::kDegree);
  const auto cluster = [&](double lambda) {
    return Must(Leiden(objective, lambda, Partition(ring.nodes, kNone), {}));
  };
  EXPECT_NE(cluster(objective.NeutralLambda()), ring.cliques);
  for (const LearningOptions& options :
       {LearningOptions{}, LearningOptions{.simplex_steps = 0},
        LearningOptions{.primal_dual_steps = 0}}) {
    const LearntLambda learnt =
        Must(LearnLambda(objective, ring.cliques, options, {}));
    EXPECT_EQ(learnt.heuristic, options.primal_dual_steps == 0);
    EXPECT_NEAR(learnt.fit.fitness, 1, 1e-6);
    EXPECT_EQ(cluster(learnt.fit.resolution), ring.cliques);
  }
}

// The local objective of the nodes in the mask `set`.
double LocalCost(std::span<const Edge> edges, uint32_t reference, uint32_t set,
                 double alpha, double epsilon) {
  double cost = 0;
  for (const auto& [a, b, weight] : edges) {
    if ((set >> a & 1) != (set >> b & 1)) cost += weight;
    for (const uint32_t end : {a, b}) {
      if ((reference & ~set) >> end & 1) cost += alpha * weight;
      if ((set & ~reference) >> end & 1) cost += alpha * epsilon * weight;
    }
  }
  return cost;
}

TEST(Local, EqualsBruteForce) {
  constexpr uint32_t kNodes = 10;
  std::mt19937 random(3);
  int grown = 0;
  for (int round = 0; round < 400; ++round) {
    const std::vector<Edge> edges = RandomEdges(random, kNodes);
    const uint32_t mask = random() % (1 << kNodes);
    std::vector<uint32_t> reference;
    for (uint32_t node = 0; node < kNodes; ++node) {
      if (mask >> node & 1) reference.push_back(node);
    }
    const double alpha = (1 + random() % 12) / 10.0;
    const double epsilon = std::array{0.05, 0.3, 1.0, kInfinity}[round % 4];
    double least = kInfinity;
    uint32_t smallest = 0;
    for (uint32_t set = 0; set < 1 << kNodes; ++set) {
      const double cost = LocalCost(edges, mask, set, alpha, epsilon);
      if (cost < least - 1e-9) smallest = set;
      least = std::min(least, cost);
    }
    const Network network(edges, kNodes);
    const LocalCluster found =
        Must(FindLocalCluster({network, reference, epsilon}, alpha, {}));
    uint32_t set = 0;
    for (const uint32_t node : found.members) set |= 1 << node;
    EXPECT_EQ(set, smallest) << "round " << round;
    EXPECT_NEAR(found.cost, least, 1e-9);
    grown += (set & ~mask) != 0;
  }
  EXPECT_GT(grown, 50);
}

TEST(Local, LearntAlphaRecoversTheExample) {
  const Ring ring(10);
  const Network network(ring.edges, ring.nodes);
  const std::vector<uint32_t> region =
      GrowRegion(network, std::vector<uint32_t>{12}, 8);
  EXPECT_THAT(region, ::testing::ElementsAre(5, 9, 10, 11, 12, 13, 14, 15));
  const LocalCluster example = MeasureCluster(network, {10, 11, 12, 13, 14});
  const LocalProblem problem = {network, region, kInfinity};
  const Fit fit = Must(LearnAlpha(problem, example.cut, example.volume, {}));
  EXPECT_NEAR(fit.fitness, 1, 1e-9);
  EXPECT_EQ(Must(FindLocalCluster(problem, fit.resolution, {})).members,
            example.members);
  EXPECT_THAT(LearnAlpha(problem, 2, 1000, {}),
              IsError(absl::StatusCode::kInvalidArgument, "larger region"));
}

}  // namespace
}  // namespace himag
