// Each step of MH-KSC against a direct reading of the paper.

#include <cmath>

#include "engine/ksc/furs.h"
#include "engine/ksc/greedy.h"
#include "engine/ksc/kernel.h"
#include "tests/support/method_testing.h"

namespace himag::ksc {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using Matrix = std::vector<std::vector<double>>;

TEST(FursTest, TakesHighDegreesApartFromEachOtherFirst) {
  PlainGraph graph;
  graph.AddClique(4);
  graph.AddClique(3);
  graph.Link(2, 7);
  for (uint32_t v = 8; v < 12; v += 2) graph.Link(v, v + 1);
  const Adjacency adjacency(13, graph.edges);
  const std::vector<uint32_t> order = ByDegree(adjacency);
  EXPECT_THAT(Furs(adjacency, order, 3), ElementsAre(2, 4, 0));
  EXPECT_THAT(Furs(adjacency, order, 99), ElementsAre(2, 4, 0, 5, 1, 6, 3));
}

double Cosine(const Adjacency& graph, uint32_t u, uint32_t v) {
  double product = 0;
  for (const AdjacentVertex& a : graph[u]) {
    for (const AdjacentVertex& b : graph[v]) {
      if (a.vertex == b.vertex) product += a.weight * b.weight;
    }
  }
  return product / Length(graph[u]) / Length(graph[v]);
}

// Equation 4 for each vertex, given its kernel values.
Matrix PlainScores(const Kernel& kernel, const Matrix& cosines) {
  Matrix scores;
  for (const std::vector<double>& row : cosines) {
    auto& score = scores.emplace_back(kernel.bias.begin(), kernel.bias.end());
    for (size_t i = 0; i < row.size(); ++i) {
      for (size_t l = 0; l < score.size(); ++l) {
        score[l] += kernel.alphas[i][l] * row[i];
      }
    }
  }
  return scores;
}

// Equation 3 says that the training vertices' scores are lambda D alpha.
// Returns the eigenvalues.
std::vector<double> ExpectSolution(const Adjacency& graph, uint32_t training,
                                   uint32_t dimensions) {
  std::vector<uint32_t> vertices(training);
  std::iota(vertices.begin(), vertices.end(), 0);
  const Kernel kernel = Must(Train(graph, vertices, dimensions, {}));
  Matrix cosines(graph.size());
  for (uint32_t u = 0; u < graph.size(); ++u) {
    for (const uint32_t v : vertices) cosines[u].push_back(Cosine(graph, u, v));
  }
  const Matrix scores = PlainScores(kernel, cosines);
  std::vector<double> eigenvalues(kernel.dimensions());
  for (uint32_t l = 0; l < kernel.dimensions(); ++l) {
    for (const uint32_t v : vertices) {
      eigenvalues[l] += kernel.alphas[v][l] * scores[v][l];
    }
    for (const uint32_t v : vertices) {
      const double degree = std::reduce(cosines[v].begin(), cosines[v].end());
      EXPECT_NEAR(scores[v][l], eigenvalues[l] * degree * kernel.alphas[v][l],
                  1e-5);
    }
  }
  const Projections projections = Must(Project(graph, kernel, {}));
  for (uint32_t v = 0; v < graph.size(); ++v) {
    const auto& score = scores[v];
    const double length = std::sqrt(
        std::inner_product(score.begin(), score.end(), score.begin(), 0.0));
    for (size_t l = 0; l < score.size(); ++l) {
      EXPECT_NEAR(projections.vectors[v][l], score[l] / length, 1e-4);
    }
  }
  return eigenvalues;
}

TEST(KernelTest, BothSolversGiveTheTopOfThePapersEigenproblem) {
  for (const double between : {0.0, 0.03}) {
    PlainGraph graph = PlantedGraph(90, 3, 0.4, between, 1);
    for (Edge& edge : graph.edges) edge.weight = 1.0 / (1 + edge.b % 3);
    const Adjacency adjacency(graph.size, graph.edges);
    const std::vector<double> dense = ExpectSolution(adjacency, 60, 100);
    const std::vector<double> lanczos = ExpectSolution(adjacency, 60, 8);
    ASSERT_EQ(dense.size(), 59);
    ASSERT_EQ(lanczos.size(), 8);
    for (size_t l = 0; l < 8; ++l) EXPECT_NEAR(lanczos[l], dense[l], 1e-5);
    EXPECT_EQ(dense[1] > 1 - 1e-5, between == 0);
  }
}

TEST(KernelTest, VerticesBeyondTheKernelFollowTheirNeighbours) {
  PlainGraph graph = PlantedGraph(40, 2, 0.6, 0.05, 1);
  for (const uint32_t v : {40, 41, 42, 44}) graph.Link(v - 1, v);
  const std::vector<uint32_t> training = {0, 1, 2, 3, 4, 5};
  const Adjacency adjacency(graph.size, graph.edges);
  const Projections projections =
      Must(Project(adjacency, Must(Train(adjacency, training, 5, {})), {}));
  EXPECT_NEAR(Dot(projections.vectors[42], projections.vectors[40]), 1, 1e-6);
  EXPECT_THAT(std::span(projections.placed).last(3), ElementsAre(1, 0, 0));
}

// Entries are eighths, so that all products are exact and none is in doubt.
Vectors RandomVectors(uint32_t size, std::mt19937& random) {
  Vectors vectors(size, 8);
  for (uint32_t row = 0; row < size; ++row) {
    for (float& value : vectors[row]) value = random() % 9 / 8.0 - 0.5;
  }
  return vectors;
}

Partition PlainGreedy(const Vectors& vectors, double threshold, bool by_count) {
  std::vector<uint32_t> left(vectors.size());
  std::iota(left.begin(), left.end(), 0);
  Partition labels(left.size(), kNone);
  for (uint32_t label = 0; !left.empty(); ++label) {
    std::vector<uint32_t> best;
    for (const uint32_t i : std::span(left).first(by_count ? left.size() : 1)) {
      std::vector<uint32_t> near;
      for (const uint32_t j : left) {
        if (j == i || 1 - Dot(vectors[i], vectors[j]) < threshold) {
          near.push_back(j);
        }
      }
      if (near.size() > best.size()) best = near;
    }
    for (const uint32_t row : best) labels[row] = label;
    std::erase_if(left, [&](uint32_t row) { return labels[row] != kNone; });
  }
  return labels;
}

TEST(GreedyTest, BothOrdersEqualThePapers) {
  Must(LoadBlas());
  std::mt19937 random(1);
  const Vectors many = RandomVectors(5000, random);
  EXPECT_EQ(Must(GreedyFirstOrder(many, 0.3, {.threads = 3})),
            PlainGreedy(many, 0.3, false));
  const Vectors few = RandomVectors(300, random);
  EXPECT_EQ(Must(GreedyMaxOrder(few, 0.6, {.threads = 3})),
            PlainGreedy(few, 0.6, true));
}

TEST(GreedyTest, ThresholdsAreMeansOfNearestDistances) {
  Must(LoadBlas());
  // The first two are one cluster from the start, and the third is near them.
  const double angles[] = {0, 0, 1, 3};
  Vectors vectors(4, 2);
  for (int row = 0; row < 4; ++row) {
    vectors[row][0] = std::cos(angles[row]);
    vectors[row][1] = std::sin(angles[row]);
  }
  const auto distance = [](double angle) { return 1 - std::cos(angle); };
  EXPECT_THAT(
      Must(FindThresholds(vectors, 0.15, {})),
      ElementsAre(0.15, DoubleNear((2 * distance(1) + distance(2)) / 3, 1e-6),
                  DoubleNear((distance(3) + distance(2)) / 2, 1e-6)));
}

TEST(GreedyTest, GapsAreFilledEvenly) {
  EXPECT_THAT(FillGaps(std::vector{0.125, 0.25, 1.0}, 0.3),
              ElementsAre(0.125, 0.25, 0.5, 0.75, 1));
}

}  // namespace
}  // namespace himag::ksc
