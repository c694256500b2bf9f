// The method `topics` on links by vectors.

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "engine/partition.h"
#include "engine/topics/placement.h"
#include "engine/topics/topics.h"
#include "tests/support/testing.h"

namespace himag {
namespace {

using ::testing::IsEmpty;

// Points on a plane, each of which is linked to its 30 nearest.
class Plane {
 public:
  // Adds `count` points in a square whose side is 1, and expects them to be in
  // the `topic`. The square is at that place in a row.
  void AddBlob(uint32_t topic, uint32_t count) {
    const auto coordinate = [&] { return std::ldexp(random_(), -32); };
    for (uint32_t i = 0; i < count; ++i) {
      points.push_back({4 * topic + coordinate(), coordinate()});
      expected.push_back(topic);
    }
  }

  void AddCopies(std::pair<double, double> point, uint32_t topic) {
    constexpr size_t kCopies = 40;  // Some have only copies as neighbours.
    points.insert(points.end(), kCopies, point);
    expected.insert(expected.end(), kCopies, topic);
  }

  // Clusters the points from the model of the call before, and returns the
  // selected topics.
  Partition Cluster(double wanted = 0) {
    const std::vector<uint32_t> twins(points.size(), 1);
    std::vector<uint32_t> keys(points.size());
    std::iota(keys.begin(), keys.end(), 0);
    const std::vector<Edge> edges = Edges();
    const MethodInput input = {.graph = {twins, edges},
                               .keys = keys,
                               .model = model,
                               .of_neighbors = true};
    MethodOutput output = Must(
        TopicsMethod().Run(input, {{"topics", wanted}}, {.threads = threads}));
    model = std::move(output.model);
    unreviewed = Must(DecodePlacement(
                          {.graph = input.graph, .keys = keys, .model = model}))
                     .unreviewed;
    Partition topics = SelectedPartition(output.hierarchy, points.size());
    CloseGaps(topics);
    return topics;
  }

  std::vector<std::pair<double, double>> points;
  Partition expected;
  double scale = 1;  // The squared distance at which an edge weighs 1/2.
  int threads = 1;
  std::string model;
  uint64_t unreviewed = 0;

 private:
  std::vector<Edge> Edges() const {
    std::map<std::pair<uint32_t, uint32_t>, double> weights;
    for (uint32_t a = 0; a < points.size(); ++a) {
      std::vector<std::pair<double, uint32_t>> others;
      for (uint32_t b = 0; b < points.size(); ++b) {
        const double x = points[a].first - points[b].first;
        const double y = points[a].second - points[b].second;
        if (b != a) others.emplace_back(x * x + y * y, b);
      }
      std::ranges::sort(others);
      others.resize(std::min<size_t>(others.size(), 30));
      for (const auto& [squared, b] : others) {
        weights[std::minmax(a, b)] = 1 / (1 + squared / scale);
      }
    }
    std::vector<Edge> edges;
    edges.reserve(weights.size());
    for (const auto& [ends, weight] : weights) {
      edges.push_back({ends.first, ends.second, weight});
    }
    return edges;
  }

  std::mt19937 random_;
};

TEST(VectorTopics, AWideBlobIsOneTopicBesideASmallOne) {
  Plane plane;
  plane.AddBlob(0, 400);
  plane.AddBlob(1, 40);
  EXPECT_EQ(plane.Cluster(), plane.expected);
}

TEST(VectorTopics, FindsBlobsOfFewerThanThirtyAtAnyRangeOfWeights) {
  for (const double scale : {1e-3, 1e6}) {
    Plane plane;
    plane.scale = scale;
    for (uint32_t topic = 0; topic < 12; ++topic) plane.AddBlob(topic, 10);
    EXPECT_EQ(plane.Cluster(), plane.expected) << scale;
  }
}

TEST(VectorTopics, GivesAsManyAsAreAskedFor) {
  for (const uint32_t wanted : {2, 4, 7}) {
    Plane plane;
    for (uint32_t topic = 0; topic < 4; ++topic) plane.AddBlob(topic, 25);
    EXPECT_EQ(CountGroups(plane.Cluster(wanted)), wanted);
    plane.AddBlob(4, 25);
    EXPECT_EQ(CountGroups(plane.Cluster(wanted)), wanted);
  }
}

TEST(VectorTopics, CopiesStayTogetherAndMakeNoTopic) {
  Plane plane;
  plane.AddBlob(0, 150);
  plane.AddBlob(1, 60);
  plane.AddCopies({1, 1}, 0);
  plane.AddCopies({50, 50}, kNone);
  EXPECT_EQ(plane.Cluster(), plane.expected);
}

TEST(VectorTopics, ANewSubjectGetsATopicWithoutAReview) {
  Plane plane;
  plane.AddBlob(0, 50);
  plane.AddBlob(1, 50);
  EXPECT_EQ(plane.Cluster(), plane.expected);
  plane.AddBlob(0, 5);
  plane.AddBlob(2, 15);
  EXPECT_EQ(plane.Cluster(), plane.expected);
  EXPECT_EQ(plane.unreviewed, 20);
  plane.AddBlob(2, 60);  // A burst is no new subject.
  EXPECT_EQ(plane.Cluster(), plane.expected);
  EXPECT_EQ(plane.unreviewed, 80);
  plane.AddBlob(1, 20);  // The posts have doubled.
  EXPECT_EQ(plane.Cluster(), plane.expected);
  EXPECT_EQ(plane.unreviewed, 0);
}

TEST(VectorTopics, ThreadsHaveNoEffect) {
  Plane one;
  one.AddBlob(0, 100);
  Plane several = one;
  several.threads = 3;
  EXPECT_EQ(one.Cluster(4), several.Cluster(4));
  EXPECT_EQ(one.model, several.model);
}

TEST(VectorTopics, FindsNothingInTooFewPoints) {
  Plane plane;
  EXPECT_THAT(plane.Cluster(), IsEmpty());
  for (size_t count = 1; count < 3; ++count) {
    plane.AddBlob(0, 1);
    EXPECT_EQ(plane.Cluster(), Partition(count, kNone));
    EXPECT_EQ(plane.Cluster(2), Partition(count, kNone));
  }
}

}  // namespace
}  // namespace himag
