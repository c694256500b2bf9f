#include "engine/aqcm/aqcm.h"

#include <iterator>

#include "tests/support/method_testing.h"

namespace himag {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

Hierarchy Aqcm(const PlainGraph& graph, const Parameters& given = {},
               int threads = 1) {
  return Must(RunOn(AqcmMethod(), graph, given, {.threads = threads}))
      .hierarchy;
}

// Pair F1, in which a pair counts once however many selected clusters hold it.
double PairF1(const Hierarchy& hierarchy, const Partition& classes) {
  std::vector<NodePair> pairs;
  for (const NodeSet& nodes : SelectedSets(hierarchy)) {
    for (size_t i = 0; i < nodes.size(); ++i) {
      for (size_t j = 0; j < i; ++j) pairs.emplace_back(nodes[i], nodes[j]);
    }
  }
  return MustLinks(classes.size(), pairs).Score(classes).PairF1();
}

TEST(AqcmTest, FirstLevelEqualsTheAuthors) {
  REQUIRE_SHARED_DIR();
  for (const std::string name : {"graphs/karate", "graphs/email",
                                 "lfr/mu30-train", "graphs/social1446"}) {
    std::ifstream file(SharedDir() + "/data/expected/aqcm-" +
                       name.substr(name.find('/') + 1) + ".level1.txt");
    std::set<NodeSet> expected;
    for (std::string line; std::getline(file, line);) {
      std::istringstream words(line);
      expected.emplace(std::istream_iterator<uint32_t>(words),
                       std::istream_iterator<uint32_t>());
    }
    const Hierarchy hierarchy = Aqcm(ReadPlainGraph(name + ".tsv"), {}, 2);
    ExpectWellFormed(hierarchy);
    std::set<NodeSet> first;
    for (const Cluster& cluster : hierarchy.clusters) {
      if (cluster.last_level + 1 < hierarchy.levels.size()) continue;
      first.insert(NodesOf(hierarchy, cluster));
    }
    EXPECT_EQ(first, expected) << name;
  }
}

TEST(AqcmTest, SelectionScoresAsTheAuthorsDoes) {
  REQUIRE_SHARED_DIR();
  const std::pair<std::string, double> authors[] = {{"lfr/mu30-train", 0.943},
                                                    {"graphs/email", 0.305}};
  for (const auto& [name, score] : authors) {
    const PlainGraph graph = ReadPlainGraph(name + ".tsv");
    const Partition classes = ReadClasses(name + ".labels.tsv", graph.size);
    EXPECT_GE(PairF1(Aqcm(graph), classes), score - 0.03) << name;
  }
}

TEST(AqcmTest, FindsCliquesAndLeavesIsolatedVerticesOut) {
  PlainGraph graph;
  for (const uint32_t size : {1, 4, 1, 3}) graph.AddClique(size);
  for (const double diffusion : {0, 1}) {
    const Hierarchy hierarchy = Aqcm(graph, {{"diffusion", diffusion}});
    EXPECT_THAT(SelectedSets(hierarchy),
                ElementsAre(NodeSet{1, 2, 3, 4}, NodeSet{6, 7, 8}));
    EXPECT_EQ(hierarchy.nodes.size(), 7);
  }
}

TEST(AqcmTest, SelectsALoneClique) {
  PlainGraph graph;
  graph.AddClique(3);
  EXPECT_THAT(SelectedSets(Aqcm(graph)), ElementsAre(NodeSet{0, 1, 2}));
  EXPECT_THAT(Aqcm({}).clusters, IsEmpty());
}

TEST(AqcmTest, EveryOptionGivesAWellFormedTreeWithAnyThreads) {
  std::vector<PlainGraph> graphs = OddGraphs();
  for (uint32_t seed = 0; seed < 8; ++seed) {
    graphs.push_back(PlantedGraph(90, 6, 0.05 + 0.04 * seed, 0.02, seed));
  }
  bool overlap = false;
  bool several_parents = false;
  for (size_t index = 0; index < graphs.size(); ++index) {
    for (int bits = 0; bits < 16; ++bits) {
      SCOPED_TRACE(fmt::format("graph {}, options {}", index, bits));
      const Parameters given = {{"disjoint", bits & 1},
                                {"expand", bits >> 1 & 1},
                                {"simplify", bits >> 2 & 1},
                                {"diffusion", bits >> 3}};
      const Hierarchy hierarchy = Aqcm(graphs[index], given);
      ExpectWellFormed(hierarchy);
      if (bits % 5 == 0) {
        EXPECT_EQ(Aqcm(graphs[index], given, 3), hierarchy);
      }
      std::vector<int> counts(graphs[index].size);
      for (const NodeSet& nodes : SelectedSets(hierarchy)) {
        for (const uint32_t node : nodes) {
          if (++counts[node] == 1) continue;
          overlap = true;
          ASSERT_EQ(given.at("disjoint"), 0);
        }
      }
      for (const Cluster& cluster : hierarchy.clusters) {
        several_parents = several_parents || !cluster.other_parents.empty();
      }
    }
  }
  EXPECT_TRUE(overlap);
  EXPECT_TRUE(several_parents);
}

TEST(AqcmTest, SimplifyingKeepsTheSelectionAsTheFinestLevel) {
  const PlainGraph graph = PlantedGraph(300, 10, 0.2, 0.01, 1);
  const Hierarchy full = Aqcm(graph, {{"expand", 1}, {"disjoint", 1}});
  const Hierarchy simple =
      Aqcm(graph, {{"expand", 1}, {"disjoint", 1}, {"simplify", 1}});
  EXPECT_EQ(SelectedSets(simple), SelectedSets(full));
  EXPECT_LT(simple.levels.size(), full.levels.size());
  EXPECT_EQ(simple.clusters[0].size(), 300);
  for (const Cluster& cluster : simple.clusters) {
    EXPECT_EQ(cluster.selected, cluster.last_level + 1 == simple.levels.size());
    EXPECT_THAT(cluster.extra_rows, IsEmpty());
  }
}

TEST(AqcmTest, RefusesAGraphOverTheBudgetBeforeAnyWork) {
  PlainGraph path;
  for (uint32_t v = 1; v < 100'000; ++v) path.Link(v - 1, v);
  const Context context = {
      .memory_budget = 1 << 30,
      .observer = [](auto, auto) { return Internal("it started"); }};
  EXPECT_THAT(RunOn(AqcmMethod(), path, {}, context),
              IsError(absl::StatusCode::kResourceExhausted, "needs about 76"));
  const Parameters defaults = Must(CompleteParameters(AqcmMethod(), {}));
  EXPECT_GT(AqcmMethod().EstimateMemory(kNone, kNone, defaults), 1ULL << 60);
}

TEST(AqcmTest, StopsAtEveryStage) {
  ExpectStopsAtEveryStage(
      AqcmMethod(), PlantedGraph(90, 6, 0.3, 0.02, 1),
      {{"expand", 1}, {"simplify", 1}},
      {"diffusion", "similarity", "seeds", "growth", "densities", "adjustment",
       "contraction", "expansion"});
}

}  // namespace
}  // namespace himag
