// Links by vectors in graphs that are searched exactly.

#include "engine/vectors/vector_links.h"

#include <hwy/targets.h>

#include <numeric>

#include "tests/engine/vectors/vector_graph.h"

namespace himag {
namespace {

using ::testing::DoubleNear;
using ::testing::IsEmpty;
using ::testing::SizeIs;

constexpr Metric kMetrics[] = {Metric::kCosine, Metric::kEuclidean};

// The links as docs/vectors.md defines them, for vectors without copies.
IdPairs DefinedLinks(const VectorGraph& graph) {
  IdPairs pairs;
  std::vector<double> tenths;
  graph.nodes.ForEach([&](uint32_t node) {
    const std::string id(graph.nodes.ids()[node]);
    auto nearest = graph.TrueNearest(graph.VectorOf(node), node);
    nearest.resize(30);
    tenths.push_back(nearest[9].first);
    for (const auto& [distance, other] : nearest)
      pairs[std::minmax(id, other)] = distance;
  });
  std::ranges::sort(tenths);
  const double scale = tenths[tenths.size() / 2];
  for (auto& [ids, value] : pairs) {
    value = graph.vectors.metric() == Metric::kCosine
                ? 1 - value
                : 1 / (1 + std::pow(value / scale, 2));
  }
  std::erase_if(pairs, [](const auto& pair) { return pair.second <= 0; });
  return pairs;
}

// Rounding may exchange a 30th neighbour for a 31st that is as near.
void ExpectAlike(const IdPairs& found, const IdPairs& wanted) {
  size_t shared = 0;
  for (const auto& [ids, weight] : found) {
    if (!wanted.contains(ids)) continue;
    ++shared;
    ASSERT_NEAR(weight, wanted.at(ids), 2e-4) << ids.first << " " << ids.second;
  }
  EXPECT_LE(found.size() - shared, 3);
  EXPECT_LE(wanted.size() - shared, 3);
}

IdPairs StoredPairs(VectorGraph& graph) {
  IdPairs pairs;
  Must(VectorLinkKind().ForEachPair(graph.Input(), graph.store, {},
                                    [&](const Edge& edge) {
                                      RecordEdge(graph.nodes, edge, pairs);
                                      return absl::OkStatus();
                                    }));
  return pairs;
}

TEST(VectorLinks, AreTheThirtyNearest) {
  for (const Metric metric : kMetrics) {
    for (const auto& [dimension, count] :
         {std::pair(2, 150), {3, 45}, {17, 150}, {130, 70}, {3300, 40}}) {
      SCOPED_TRACE(dimension);
      VectorGraph graph(metric, dimension);
      graph.PutRandom(count);
      ExpectAlike(graph.Link(), DefinedLinks(graph));
    }
  }
}

TEST(VectorLinks, HoldAtAnyScaleAndOrigin) {
  for (const auto& [scale, origin] :
       {std::pair(1e-36F, 0.0F), {1e-14F, 0}, {1e36F, 0}, {1, 1e5F}}) {
    SCOPED_TRACE(scale);
    VectorGraph graph(Metric::kEuclidean, 3);
    for (int i = 0; i < 100; ++i) {
      Floats vector = graph.RandomVector();
      for (float& x : vector) x = x * scale + origin;
      graph.Put(std::to_string(i), vector);
    }
    graph.Put("outlier", {3e38F, 0, 0});
    IdPairs wanted = DefinedLinks(graph);
    IdPairs found = graph.Link();
    // From so far away, all are equally near.
    const auto is_far = [](const auto& x) {
      return x.first.second == "outlier";
    };
    std::erase_if(wanted, is_far);
    EXPECT_EQ(std::erase_if(found, is_far), 30);
    ExpectAlike(found, wanted);
  }
}

TEST(VectorLinks, IgnoreLengthsUnderTheCosine) {
  VectorGraph graph(Metric::kCosine, 9);
  VectorGraph doubled(Metric::kCosine, 9);
  VectorGraph scaled(Metric::kCosine, 9);
  for (int i = 0; i < 100; ++i) {
    const Floats vector = graph.RandomVector();
    const auto put = [&](VectorGraph& target, double factor) {
      Floats longer = vector;
      for (float& x : longer) x *= factor;
      target.Put(std::to_string(i), longer);
    };
    put(graph, 1);
    put(doubled, std::pow(2, 2 * i - 100));
    put(scaled, std::pow(3, i - 50));
  }
  EXPECT_EQ(doubled.Link(), graph.Link());
  ExpectAlike(scaled.Link(), graph.Link());
}

TEST(VectorLinks, AreTheSameWithEveryInstructionSet) {
  for (const Metric metric : kMetrics) {
    VectorGraph graph(metric, 37);
    graph.PutRandom(80);
    const IdPairs best = graph.Link();
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      EXPECT_EQ(graph.Shuffled()->Link(), best) << hwy::TargetName(target);
    }
    hwy::SetSupportedTargetsForTest(0);
  }
}

// A coarse grid gives many ties and copies.
void ChangeAtRandom(VectorGraph& graph) {
  const std::string id = std::to_string(graph.random() % 130);
  const uint32_t choice = graph.random() % 10;
  Floats vector = graph.RandomVector();
  for (float& x : vector) x = std::round(x) + 0.5F;
  if (choice < 3 && graph.nodes.Find(id) != kNone) {
    graph.Remove(id);
  } else {
    graph.Put(id, choice == 3 ? Floats() : vector);
  }
}

TEST(VectorLinks, OfAnyBatchesAreThoseOfOne) {
  for (const Metric metric : kMetrics) {
    VectorGraph graph(metric, 2);
    uint32_t most_steps = 0;
    for (int batch = 0; batch < 40; ++batch) {
      for (uint32_t left = graph.random() % 20; left > 0; --left)
        ChangeAtRandom(graph);
      if (graph.random() % 3 == 0) graph.store.cache.reset();
      graph.context.threads = 1 + batch % 3;
      const IdPairs pairs = graph.Link();
      ASSERT_EQ(pairs, graph.Shuffled()->Link()) << batch;
      ASSERT_EQ(StoredPairs(graph), pairs) << batch;
      most_steps = std::max(most_steps, graph.store.progress.steps);
    }
    EXPECT_GT(most_steps, 5);
    EXPECT_GT(graph.store.progress.epoch, 2);
  }
}

TEST(VectorLinks, JoinCopiesThroughTheFirstIds) {
  for (const Metric metric : kMetrics) {
    VectorGraph graph(metric, 3);
    for (int id = 199; id >= 100; --id)
      graph.Put(std::to_string(id), {1, 2, 3});
    const IdPairs pairs = graph.Link();
    EXPECT_THAT(pairs, SizeIs(30 * 29 / 2 + 70 * 30));
    for (const auto& [ids, weight] : pairs) {
      EXPECT_LT(ids.first, "130");
      EXPECT_EQ(weight, 1);
    }
  }
}

TEST(VectorLinks, WaitForTheFirstVector) {
  VectorGraph graph(Metric::kCosine, 0);
  EXPECT_THAT(graph.Link(), IsEmpty());
  for (const char* id : {"a", "b", "c", "d"}) graph.Put(id, {});
  EXPECT_THAT(graph.Link(), IsEmpty());
  graph.vectors.length = 2;
  graph.Put("a", {1, 0});
  graph.Put("b", {2, 0});
  graph.Put("c", {-1, 0});
  EXPECT_EQ(graph.Link(), IdPairs({{{"a", "b"}, 1.0}}));
}

TEST(VectorLinks, ReadAndStoreOnlyWhatChanged) {
  VectorGraph graph(Metric::kCosine, 8);
  graph.PutRandom(300);
  graph.Link();
  graph.Link();
  ASSERT_THAT(graph.store.steps, SizeIs(1));
  graph.PutRandom(3);
  const IdPairs wanted = graph.Shuffled()->Link();
  for (int old = 0; old < 300; ++old)
    graph.vectors.shared->by_revision[old].clear();
  EXPECT_EQ(graph.Link(), wanted);
  ASSERT_THAT(graph.store.steps, SizeIs(2));
  EXPECT_LT(graph.store.steps[1].size(), graph.store.steps[0].size() / 20);
}

TEST(VectorLinks, StopAtLimitsAndErrors) {
  const auto update = [](const Context& context, bool unreadable = false) {
    VectorGraph graph(Metric::kCosine, 4);
    graph.PutRandom(50);
    graph.vectors.shared->unreadable = unreadable;
    return VectorLinkKind()
        .Update(graph.Input(), graph.store, context)
        .status();
  };
  using enum absl::StatusCode;
  EXPECT_THAT(update({.memory_budget = 5000}),
              IsError(kResourceExhausted, "linking vectors"));
  EXPECT_THAT(update({.max_edges = 9}), IsError(kResourceExhausted, "9 edges"));
  EXPECT_THAT(update({}, true), IsError(kDataLoss, "no vectors"));
  const auto cancel = [](std::string_view stage, double /*done*/) {
    return stage == "linking vectors" ? Cancelled("stop") : absl::OkStatus();
  };
  EXPECT_THAT(update({.observer = cancel}), IsError(kCancelled, "stop"));
}

TEST(VectorLinks, SurviveDamagedSteps) {
  VectorGraph graph(Metric::kEuclidean, 2);
  graph.PutRandom(12);
  graph.Link();
  graph.Remove("3");
  graph.PutRandom(2);
  graph.Link();
  const std::vector<std::string> steps = graph.store.steps;
  const LinkInput input = graph.Input();
  EXPECT_EQ(Must(VectorLinkKind().Verify(input, graph.store, {})), 14);
  int refused = 0;
  for (int trial = 0; trial < 300; ++trial) {
    graph.store.steps = steps;
    std::string& step = graph.store.steps[trial % 2];
    step[graph.random() % step.size()] = static_cast<char>(graph.random());
    const absl::Status status = VectorLinkKind().ForEachPair(
        input, graph.store, {}, [](const Edge& edge) {
          EXPECT_TRUE(edge.a < edge.b && edge.b < 14);
          EXPECT_TRUE(edge.weight > 0 && edge.weight <= 1);
          return absl::OkStatus();
        });
    refused += absl::IsDataLoss(status) ? 1 : 0;
  }
  EXPECT_GT(refused, 50);
}

TEST(VectorLinks, AreEstimatedExactlyInASmallGraph) {
  VectorGraph graph(Metric::kCosine, 5);
  const auto estimate = [&] {
    return Must(VectorLinkKind().Estimate(graph.Input(), {}));
  };
  EXPECT_EQ(estimate().edges, 0);
  graph.PutRandom(90);
  graph.Remove("7");
  graph.Put("8", {});
  EXPECT_TRUE(estimate().exact);
  EXPECT_EQ(estimate().edges, graph.Link().size());
}

TEST(VectorCohesion, FollowsFromAllPairs) {
  for (const Metric metric : kMetrics) {
    const bool by_cosine = metric == Metric::kCosine;
    VectorGraph graph(metric, 19);
    for (int i = 0; i < 40; ++i) {
      Floats vector = graph.RandomVector();
      for (float& x : vector) x = x * (1 + i / 10.0F) + (by_cosine ? 1 : 1e6F);
      graph.Put(std::to_string(i), vector);
    }
    const auto mean = [&](RowRange rows) {
      double sum = 0;
      for (uint32_t a = rows.begin; a < rows.end; ++a) {
        for (uint32_t b = rows.begin; b < a; ++b) {
          const double distance =
              graph.TrueDistance(graph.VectorOf(a), graph.VectorOf(b));
          sum += by_cosine ? distance : distance * distance;
        }
      }
      return sum / (rows.size() * (rows.size() - 1) / 2.0);
    };
    Hierarchy tree{.nodes = std::vector<uint32_t>(40),
                   .clusters = {{kNone, {0, 30}},
                                {0, {2, 12}},
                                {1, {4, 6}},
                                {0, {12, 28}},
                                {kNone, {30, 40}}}};
    std::iota(tree.nodes.begin(), tree.nodes.end(), 0);
    const auto cache =
        Must(VectorLinkKind().ReadForCohesion(graph.Input(), {}));
    VectorLinkKind().SetCohesion(graph.Input(), cache.get(), 2, tree);
    for (const Cluster& cluster : tree.clusters) {
      const double apart = by_cosine
                               ? mean(cluster.rows)
                               : std::sqrt(mean(cluster.rows) / mean({0, 40}));
      EXPECT_THAT(cluster.cohesion, DoubleNear(std::max(1 - apart, 0.0), 1e-4));
    }
  }
}

TEST(NearestByVector, GivesTheNearestWithTheWeightsOfLinks) {
  for (const Metric metric : kMetrics) {
    VectorGraph graph(metric, 6);
    graph.PutRandom(150);
    graph.Put("5", {});
    const IdPairs pairs = graph.Link();
    const IndexCache fresh;
    const IndexCache shared;
    VectorLinkKind().ShareWithQueries(*graph.store.cache, shared);
    const Floats query = graph.VectorOf(0);
    const auto wanted = graph.TrueNearest(query);
    for (const IndexCache* indexes : {&fresh, &shared}) {
      graph.vectors.shared->unreadable = indexes == &shared;
      const std::vector<Neighbor> found = Must(VectorLinkKind().Nearest(
          graph.Input(), *indexes, {.vector = query}, 35));
      ASSERT_THAT(found, SizeIs(35));
      EXPECT_EQ(found[0].similarity, 1);
      for (size_t place = 1; place < 30; ++place) {
        const std::string& id = wanted[place].second;
        EXPECT_EQ(graph.nodes.ids()[found[place].node], id);
        EXPECT_NEAR(found[place].similarity, pairs.at({"0", id}), 1e-6);
      }
      EXPECT_TRUE(found[29].linked && !found[30].linked);
    }
  }
}

}  // namespace
}  // namespace himag
