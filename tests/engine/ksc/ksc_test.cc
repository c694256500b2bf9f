#include "engine/ksc/ksc.h"

#include "engine/scores/structure.h"
#include "tests/support/method_testing.h"

namespace himag {
namespace {

using ::testing::Contains;
using ::testing::IsEmpty;

MethodOutput Ksc(const PlainGraph& graph, std::string_view model = {},
                 int threads = 1) {
  return Must(RunOn(KscMethod(), graph, {}, {.threads = threads}, model));
}

std::vector<Partition> LevelsOf(const Hierarchy& hierarchy, uint32_t size) {
  std::vector<Partition> levels;
  for (const Level& level : hierarchy.levels) {
    Partition& labels = levels.emplace_back(size, kNone);
    for (const RowRange rows : hierarchy.Cut(level.threshold)) {
      for (uint32_t row = rows.begin; row < rows.end; ++row) {
        labels[hierarchy.nodes[row]] = rows.begin;
      }
    }
  }
  return levels;
}

// Against the groups of PlantedGraph().
double PlantedAri(const Hierarchy& hierarchy, uint32_t size, uint32_t groups) {
  Partition classes(size);
  for (uint32_t v = 0; v < size; ++v) classes[v] = v % groups;
  return MustLinks(classes).Score(SelectedPartition(hierarchy, size)).Ari();
}

TEST(KscTest, SelectsTheLevelOfHighestModularityOnFacebook) {
  REQUIRE_SHARED_DIR();
  const PlainGraph graph = ReadPlainGraph("graphs/facebook.txt");
  const Hierarchy hierarchy = Ksc(graph).hierarchy;
  ExpectWellFormed(hierarchy);
  const double selected =
      Modularity(graph.edges, SelectedPartition(hierarchy, graph.size));
  EXPECT_GE(selected, 0.80);
  for (const Partition& level : LevelsOf(hierarchy, graph.size)) {
    EXPECT_LE(Modularity(graph.edges, level), selected);
  }
  EXPECT_EQ(Ksc(graph, {}, 3).hierarchy, hierarchy);
}

// Degrees tie, so the numbering of the vertices decides which are sampled.
TEST(KscTest, SelectsTheCoarseLevelOfTwoUnderAnyNumbering) {
  REQUIRE_SHARED_DIR();
  const PlainGraph graph = ReadPlainGraph("lfr/two-level.tsv");
  const Partition coarse = ReadClasses("lfr/two-level.coarse.tsv", graph.size);
  std::vector<uint32_t> numbers(graph.size);
  std::iota(numbers.begin(), numbers.end(), 0);
  std::mt19937 random(1);
  for (int round = 0; round < 5; ++round) {
    PlainGraph renumbered = {graph.size};
    for (const Edge& e : graph.edges)
      renumbered.Link(numbers[e.a], numbers[e.b]);
    Partition classes(graph.size);
    for (uint32_t v = 0; v < graph.size; ++v) classes[numbers[v]] = coarse[v];
    const Partition selected =
        SelectedPartition(Ksc(renumbered).hierarchy, graph.size);
    EXPECT_GE(MustLinks(classes).Score(selected).Ari(), 0.99) << round;
    std::shuffle(numbers.begin(), numbers.end(), random);
  }
}

TEST(KscTest, OddGraphsAreOrdinaryInput) {
  std::vector<PlainGraph> graphs = OddGraphs();
  // Large enough for Lanczos iteration, with a kernel of low rank.
  PlainGraph& twins = graphs.emplace_back();
  for (uint32_t v = 3; v < 3000; ++v) twins.Link(v % 3, v);
  for (size_t index = 0; index < graphs.size(); ++index) {
    SCOPED_TRACE(index);
    const MethodOutput output = Ksc(graphs[index]);
    ExpectWellFormed(output.hierarchy);
    EXPECT_EQ(SelectedSets(output.hierarchy).empty(),
              graphs[index].edges.empty());
    EXPECT_EQ(Ksc(graphs[index], output.model).hierarchy, output.hierarchy);
  }
}

TEST(KscTest, FindsTheCliquesOfATinyGraph) {
  for (const bool bridged : {false, true}) {
    for (uint32_t size = 3; size < 10; ++size) {
      PlainGraph graph;
      graph.AddClique(size);
      graph.AddClique(size + 2);
      if (bridged) graph.Link(0, size);
      Partition expected(graph.size, 1);
      std::fill_n(expected.begin(), size, 0);
      Partition found = SelectedPartition(Ksc(graph).hierarchy, graph.size);
      Renumber(found);
      EXPECT_EQ(found, expected) << size << " " << bridged;
    }
  }
}

TEST(KscTest, SmallComponentsDoNotCrowdOutALargeOne) {
  PlainGraph graph = PlantedGraph(800, 5, 0.06, 0.001, 1);
  for (int i = 0; i < 120; ++i) graph.AddClique(12);
  graph.AddClique(1);
  const Hierarchy hierarchy = Ksc(graph).hierarchy;
  Partition selected = SelectedPartition(hierarchy, graph.size);
  EXPECT_EQ(selected.back(), kNone);
  for (uint32_t first = 800; first + 1 < graph.size; first += 12) {
    ASSERT_EQ(std::ranges::count(selected, selected[first]), 12);
    ASSERT_EQ(selected[first], selected[first + 11]);
  }
  Partition classes(800);
  for (uint32_t v = 0; v < 800; ++v) classes[v] = v % 5;
  selected.resize(800);
  EXPECT_GE(MustLinks(classes).Score(selected).Ari(), 0.8);
}

TEST(KscTest, AStoredModelPlacesNewVerticesAndMovesNoOldOne) {
  const MethodOutput before = Ksc(PlantedGraph(400, 4, 0.3, 0.01, 1));
  const MethodOutput after =
      Ksc(PlantedGraph(480, 4, 0.3, 0.01, 1), before.model);
  EXPECT_EQ(after.model, before.model);
  EXPECT_EQ(PlantedAri(after.hierarchy, 480, 4), 1);
  std::set<NodeSet> old_parts;
  for (const Cluster& cluster : after.hierarchy.clusters) {
    NodeSet nodes = NodesOf(after.hierarchy, cluster);
    std::erase_if(nodes, [](uint32_t node) { return node >= 400; });
    old_parts.insert(nodes);
  }
  for (const Cluster& cluster : before.hierarchy.clusters) {
    EXPECT_THAT(old_parts, Contains(NodesOf(before.hierarchy, cluster)));
  }
}

TEST(KscTest, AStoredModelFollowsKeysWhenVerticesGo) {
  const PlainGraph whole = PlantedGraph(400, 4, 0.3, 0.01, 1);
  PlainGraph rest;
  for (const Edge& edge : whole.edges) {
    if (edge.a >= 41) rest.Link(edge.a - 41, edge.b - 41);
  }
  for (uint32_t key = 41; key < 400; ++key) rest.keys.push_back(key);
  EXPECT_EQ(PlantedAri(Ksc(rest, Ksc(whole).model).hierarchy, 359, 4), 1);
  EXPECT_THAT(Ksc({}, Ksc(whole).model).hierarchy.clusters, IsEmpty());
}

TEST(KscTest, NothingIsLearntFromNoEdges) {
  EXPECT_THAT(Ksc({.size = 5}).model, IsEmpty());
}

TEST(KscTest, ADamagedModelIsRefusedOrHarmless) {
  const PlainGraph graph = PlantedGraph(16, 2, 0.6, 0.1, 1);
  const std::string model = Ksc(graph).model;
  const auto run = [&](const std::string& bytes) {
    return RunOn(KscMethod(), graph, {}, {}, bytes);
  };
  const auto refused = IsError(absl::StatusCode::kDataLoss, "`rebuild`");
  EXPECT_THAT(run(model + "x"), refused);
  EXPECT_THAT(run("\3" + model.substr(1)),
              IsError(absl::StatusCode::kDataLoss, "format 3"));
  for (size_t i = 1; i < model.size(); ++i) {
    EXPECT_THAT(run(model.substr(0, i)), refused);
    std::string changed = model;
    changed[i] ^= 0x41;
    if (const auto output = run(changed); output.ok()) {
      ExpectWellFormed(output->hierarchy);
    } else {
      EXPECT_THAT(output, refused);
    }
  }
}

TEST(KscTest, KeepsToTheBudgetAndStopsAtEveryStage) {
  const PlainGraph graph = PlantedGraph(400, 4, 0.3, 0.01, 1);
  EXPECT_THAT(RunOn(KscMethod(), graph, {}, {.memory_budget = 1000}),
              IsError(absl::StatusCode::kResourceExhausted, "MH-KSC needs"));
  ExpectStopsAtEveryStage(KscMethod(), graph, {{"eigenvectors", 5}},
                          {"training", "projection", "levels", "modularity"});
}

}  // namespace
}  // namespace himag
