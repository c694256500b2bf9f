#include "engine/himag/reduction.h"

#include "engine/himag/himag.h"
#include "engine/ranks.h"
#include "engine/tags/audit.h"
#include "engine/tags/linker.h"
#include "tests/support/random_graphs.h"
#include "tests/support/testing.h"

namespace himag {
namespace {

// Streams `edges` through a reducer, from several threads.
EdgeList Stream(std::span<const Edge> edges, const ReductionRule& rule,
                size_t least_batch, int threads) {
  const Context context;
  Reducer reducer(rule, context, least_batch);
  ParallelFor(threads, edges.size(), [&](size_t i, int /*worker*/) {
    Must(reducer.Add(edges.subspan(i, 1)));
  });
  return reducer.Take();
}

// As ranks do, but up a random tree.
ReducedGraph Merge(std::vector<ReducedGraph> shards, const ReductionRule& rule,
                   Dice& dice) {
  while (shards.size() > 1) {
    ReducedGraph& into = shards[dice.Below(shards.size() - 1)];
    into.Add(shards.back());
    into.edges = Must(KeepEssential(std::move(into.edges), rule, {}));
    shards.pop_back();
  }
  return std::move(shards[0]);
}

// Random posts with all their edges.
struct Posts {
  Posts(Dice& dice, uint32_t count, double threshold)
      : linker({.threshold = threshold}, nodes) {
    const uint32_t topics = 1 + dice.Below(4);
    const uint32_t most_tags = dice.OneOf({3, 5, 8});
    for (uint32_t id = 0; id < count; ++id)
      PutRandomPost(dice, id, topics, most_tags, nodes);
    edges = Must(linker.Advance(nodes, {}, {})).edges;
    for (uint32_t node = 0; node < count; ++node)
      vertex_of.push_back(linker.groups().GroupOf(node));
  }

  ReductionRule Rule(double min_flow) const {
    return {linker.groups().twins(), min_flow, linker.similarity().threshold()};
  }

  ReducedGraph ReduceShard(Shard shard, double min_flow) {
    const auto join = [&](const Context& context, const EdgeSink& sink) {
      return JoinShard(linker.PrepareJoin(1), shard, context, sink);
    };
    return Must(ReduceJoin(join, Rule(min_flow), {}, {.threads = 2}));
  }

  NodeLog nodes;
  Linker linker;
  EdgeList edges;
  std::vector<uint32_t> vertex_of;
};

TEST(Reduction, ShardsOfGraphsFullOfTiesMergeExactly) {
  size_t dropped = 0;
  for (int seed = 0; seed < 500 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const uint32_t size = 2 + dice.Below(60);
    const auto edges = RandomEdges(dice, size, dice.Below(40 * size));
    const std::vector<uint32_t> twins(size, 1);
    const ReductionRule rule{twins, dice.OneOf({0.05, 0.25, 1.0, 3.0}), 0.1};
    std::vector<ReducedGraph> shards(1 + dice.Below(5));
    for (const Edge& edge : edges)
      shards[dice.Below(shards.size())].edges.push_back(edge);
    for (ReducedGraph& shard : shards)
      shard.edges = Stream(shard.edges, rule, dice.Below(40), 1 + seed % 3);
    const EdgeList kept = Merge(std::move(shards), rule, dice).edges;

    const auto run = [&](std::span<const Edge> some) {
      return Must(RunHimag({{twins, some}, Iota(size), nullptr, edges},
                           {rule.min_flow}, {}))
          .hierarchy;
    };
    ASSERT_TRUE(run(kept) == run(edges));
    dropped += edges.size() - kept.size();
  }
  EXPECT_GT(dropped, 10000);
}

TEST(Reduction, ShardsOfAJoinWithTwinsMergeExactly) {
  size_t dropped = 0;
  for (int seed = 0; seed < 300 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Posts posts(dice, dice.Below(250), dice.OneOf({0.15, 0.25, 0.4}));
    const ReductionRule rule = posts.Rule(dice.OneOf({0.2, 1.0, 10.0}));
    std::vector<ReducedGraph> shards;
    EdgeList joined;
    for (uint32_t i = 0, count = 1 + dice.Below(5); i < count; ++i) {
      ReducedGraph shard = posts.ReduceShard({i, count}, rule.min_flow);
      joined.insert(joined.end(), shard.edges.begin(), shard.edges.end());
      shard.edges = Stream(shard.edges, rule, dice.Below(40), 1);
      shards.push_back(std::move(shard));
    }
    const std::vector<uint32_t> same = Iota(rule.twins.size());
    ASSERT_TRUE(SortByRank(joined, same) == SortByRank(posts.edges, same));
    ReducedGraph merged = Merge(std::move(shards), rule, dice);
    ASSERT_EQ(merged.histogram.bars(), posts.linker.histogram().bars());
    Must(Must(Audit::Prepare(posts.linker.PrepareJoin(1), rule.min_flow, {}))
             .Check(merged, {}));

    const auto run = [&](std::span<const Edge> some) {
      return Must(RunHimag(
                      {{rule.twins, some}, posts.vertex_of, &merged.histogram},
                      {rule.min_flow}, {}))
          .hierarchy;
    };
    ASSERT_TRUE(run(merged.edges) == run(posts.edges));
    dropped += posts.edges.size() - merged.edges.size();
  }
  EXPECT_GT(dropped, 10000);
}

TEST(Reduction, HoldsFewEdgesOfAClique) {
  const std::vector<uint32_t> twins(600, 1);
  const Context context{.max_edges = 40 * twins.size()};
  Reducer reducer({twins, 1, 0.25}, context, 1000);
  for (uint32_t a = 0; a < twins.size(); ++a) {
    std::vector<Edge> edges;
    edges.reserve(a);
    for (uint32_t b = 0; b < a; ++b) edges.push_back({a, b, 0.5});
    Must(reducer.Add(edges));
  }
  EXPECT_LT(reducer.Take().size(), context.max_edges);
}

TEST(Audit, FindsEachKindOfFault) {
  Dice dice(3);
  Posts posts(dice, 300, 0.25);
  const Audit audit = Must(Audit::Prepare(posts.linker.PrepareJoin(1), 1, {}));
  const ReducedGraph sound = posts.ReduceShard({0, 1}, 1);
  using Bars = std::vector<Histogram::Bar>;
  const auto expect = [&](const char* fault, auto spoil) {
    ReducedGraph graph = sound;
    Bars bars = graph.histogram.bars();
    spoil(graph.edges, bars);
    graph.histogram = Histogram(bars);
    EXPECT_THAT(audit.Check(graph, {}),
                IsError(absl::StatusCode::kInvalidArgument, fault));
  };
  expect("joins no posts", [](EdgeList& e, Bars&) { e[5].b = 1 << 30; });
  expect("similarity is", [](EdgeList& e, Bars&) { e[5].weight += 1e-15; });
  expect("repeated", [](EdgeList& e, Bars&) {
    e.push_back({e[5].b, e[5].a, e[5].weight});
  });
  expect("at least", [](EdgeList&, Bars& bars) { bars.pop_back(); });
  expect("cannot have", [](EdgeList&, Bars& bars) { bars[0].pairs = -1; });
  expect("cannot have", [](EdgeList&, Bars& b) { b.push_back({0.2, 1}); });
  expect("missing", [&](EdgeList& edges, Bars&) {
    edges = posts.ReduceShard({0, 2}, 1).edges;
  });
}

}  // namespace
}  // namespace himag
