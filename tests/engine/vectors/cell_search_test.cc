// The approximate search, made to take on small graphs by a small reach.

#include <set>

#include "engine/vectors/vector_edges.h"
#include "engine/vectors/vector_linker.h"
#include "tests/engine/vectors/vector_graph.h"

namespace himag {
namespace {

constexpr uint32_t kSmallReach = 100;

// A linker with its steps.
struct SteppedLinks {
  IdPairs Link(const VectorGraph& graph, int threads = 1) {
    const Context context{.threads = threads};
    Must(table.Update(graph.nodes, graph.vectors, context));
    Encoder record;
    Must(linker.TakeStep(graph.nodes, table, IdOrder().Sort(graph.nodes),
                         context, record));
    steps.emplace_back(record.bytes());
    IdPairs pairs;
    const VectorEdges edges(linker.lists(), graph.vectors.metric(), threads);
    for (const Edge& edge : edges.ListAll(threads))
      RecordEdge(graph.nodes, edge, pairs);
    return pairs;
  }

  void Reload(const VectorGraph& graph) {
    table = {};
    linker = Must(VectorLinker::Replay(steps, graph.nodes, {}, kSmallReach));
  }

  // The pairs of which one node lists the other as a neighbour.
  size_t CountListedPairs() const {
    std::set<std::pair<uint32_t, uint32_t>> pairs;
    for (uint32_t node = 0; node < linker.node_limit(); ++node) {
      const std::span<const uint32_t> listed = linker.lists().NodesOf(node);
      for (const uint32_t other :
           listed.first(std::min<size_t>(listed.size(), 30)))
        pairs.insert(std::minmax(node, other));
    }
    return pairs.size();
  }

  VectorTable table;
  VectorLinker linker{kSmallReach};
  std::vector<std::string> steps;
};

// Of every `step`th node from `first` on.
double ShareOfNeighborsFound(const VectorGraph& graph, const IdPairs& pairs,
                             uint32_t first, uint32_t step) {
  double wanted = 0;
  double found = 0;
  for (uint32_t node = first; node < graph.nodes.node_limit(); node += step) {
    if (!graph.nodes.Has(node)) continue;
    const std::string id(graph.nodes.ids()[node]);
    const auto nearest = graph.TrueNearest(graph.VectorOf(node), node);
    for (const auto& [distance, other] : std::span(nearest).first(30)) {
      ++wanted;
      found += pairs.count(std::minmax(id, other));
    }
  }
  return found / wanted;
}

TEST(CellSearch, ReachesFarEnoughForNearlyAllNeighbors) {
  for (const Metric metric : {Metric::kCosine, Metric::kEuclidean}) {
    VectorGraph graph(metric, 8);
    graph.PutRandom(1000);
    SteppedLinks links;
    EXPECT_GT(ShareOfNeighborsFound(graph, links.Link(graph), 0, 23), 0.96);
    EXPECT_GT(links.linker.reach(), kSmallReach);
    EXPECT_LT(links.linker.reach(), 400);
    graph.PutRandom(40);
    EXPECT_GT(ShareOfNeighborsFound(graph, links.Link(graph), 1000, 1), 0.92);
  }
}

TEST(CellSearch, DoesNotDependOnOrderOrThreads) {
  VectorGraph graph(Metric::kEuclidean, 5);
  graph.PutRandom(800);
  EXPECT_EQ(SteppedLinks().Link(graph),
            SteppedLinks().Link(*graph.Shuffled(), 3));
}

TEST(CellSearch, GoesOnAlikeFromMemoryAndFromItsSteps) {
  VectorGraph graph(Metric::kEuclidean, 6);
  graph.PutRandom(700);
  SteppedLinks warm;
  SteppedLinks cold;
  IdPairs pairs;
  for (int batch = 0; batch < 4; ++batch) {
    pairs = warm.Link(graph);
    ASSERT_EQ(cold.Link(graph, 2), pairs);
    EXPECT_EQ(pairs.size(), warm.CountListedPairs());
    EXPECT_GT(ShareOfNeighborsFound(graph, pairs, 0, 37), 0.95);
    for (int i = 0; i < 30; ++i) {
      graph.Remove(std::to_string(60 * batch + i));
      graph.Put(std::to_string(60 * batch + 30 + i), graph.RandomVector());
    }
    graph.PutRandom(20);
    cold.Reload(graph);
  }
  EXPECT_EQ(cold.steps, warm.steps);
}

TEST(CellSearch, JoinsManyCopies) {
  VectorGraph graph(Metric::kCosine, 4);
  graph.PutRandom(300);
  for (int id = 1000; id < 1500; ++id)
    graph.Put("copy" + std::to_string(id), {1, 2, 3, 4});
  const IdPairs pairs = SteppedLinks().Link(graph);
  for (int id = 1001; id < 1500; ++id)
    ASSERT_EQ(pairs.at({"copy1000", "copy" + std::to_string(id)}), 1);
  EXPECT_GT(ShareOfNeighborsFound(graph, pairs, 0, 29), 0.95);
}

TEST(CellSearch, GivesWayToTheExactSearchAndBack) {
  VectorGraph graph(Metric::kCosine, 3);
  const auto is_outgrown = [&](SteppedLinks& links) {
    Must(links.table.Update(graph.nodes, graph.vectors, {}));
    return links.linker.IsOutgrown(graph.nodes, links.table);
  };
  graph.PutRandom(2 * kSmallReach);
  SteppedLinks exact;
  exact.Link(graph);
  EXPECT_FALSE(is_outgrown(exact));
  graph.PutRandom(1);
  EXPECT_TRUE(is_outgrown(exact));
  SteppedLinks approximate;
  approximate.Link(graph);
  EXPECT_FALSE(is_outgrown(approximate));
  graph.Remove("0");
  EXPECT_TRUE(is_outgrown(approximate));
}

}  // namespace
}  // namespace himag
