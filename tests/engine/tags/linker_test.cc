#include "engine/tags/linker.h"

#include <hwy/targets.h>

#include <map>
#include <set>

#include "engine/himag/neighborhoods.h"
#include "tests/support/random_graphs.h"
#include "tests/support/testing.h"

namespace himag {
namespace {

using Pairs = std::map<std::pair<uint32_t, uint32_t>, double>;

SimilaritySettings RandomSettings(Dice& dice) {
  SimilaritySettings settings{dice.OneOf({0.05, 0.25, 1 / 3.0, 0.6, 1.0}),
                              dice.OneOf({0.0, 0.5, 2.0})};
  if (dice.Below(3) == 0) settings.ignored_tags = {"t0", "t4"};
  if (dice.Below(3) == 0) {
    for (int tag = 0; tag < 200; tag += 1 + dice.Below(2)) {
      settings.tag_weights["t" + std::to_string(tag)] = dice.Below(40) / 8.0;
    }
  }
  return settings;
}

Pairs BruteForce(const NodeLog& nodes, const SimilaritySettings& settings) {
  std::vector<double> weights;
  for (uint32_t tag = 0; tag < nodes.tags().size(); ++tag) {
    const std::string name(nodes.tags()[tag]);
    const auto given = settings.tag_weights.find(name);
    weights.push_back(given == settings.tag_weights.end() ? 1 : given->second);
    if (std::ranges::count(settings.ignored_tags, name) > 0) weights.back() = 0;
  }
  Pairs pairs;
  for (uint32_t b = 0; b < nodes.node_limit(); ++b) {
    for (uint32_t a = 0; a < b; ++a) {
      if (!nodes.Has(a) || !nodes.Has(b)) continue;
      double both = 0;
      double either = 0;
      for (const uint32_t tag : nodes.TagsOf(a)) either += weights[tag];
      for (const uint32_t tag : nodes.TagsOf(b)) {
        (std::ranges::binary_search(nodes.TagsOf(a), tag) ? both : either) +=
            weights[tag];
      }
      const double weight = both / (either + settings.regularizer);
      if (weight >= settings.threshold) pairs[{a, b}] = weight;
    }
  }
  return pairs;
}

Pairs Expand(const Linker& linker, const NodeLog& nodes,
             const EdgeList& edges) {
  std::map<uint32_t, std::vector<uint32_t>> members;
  for (uint32_t node = 0; node < nodes.node_limit(); ++node) {
    members[linker.groups().GroupOf(node)].push_back(node);
  }
  Pairs pairs;
  for (const Edge& edge : edges) {
    for (const uint32_t a : members.at(edge.a)) {
      for (const uint32_t b : members.at(edge.b)) {
        if (edge.a == edge.b && a >= b) continue;
        EXPECT_TRUE(pairs.emplace(std::minmax(a, b), edge.weight).second);
      }
    }
  }
  return pairs;
}

// Links random changes in steps, restoring the linker now and then, and returns
// how many pairs it has compared.
size_t CompareWithBruteForce(int seed) {
  SCOPED_TRACE(seed);
  Dice dice(seed);
  const SimilaritySettings settings = RandomSettings(dice);
  const uint32_t most_tags = dice.OneOf({3, 6, 30});
  NodeLog nodes;
  Linker linker(settings, nodes);
  std::vector<LinkRecord> records;
  EdgeList stored;
  const auto read = [&](EdgeList& edges) {
    edges.insert(edges.end(), stored.begin(), stored.end());
    return absl::OkStatus();
  };
  size_t compared = 0;
  for (int round = 0; round < 5; ++round) {
    for (uint32_t i = round == 0 ? 70 : dice.Below(12); i > 0; --i) {
      PutRandomPost(dice, nodes.node_limit(), 3, most_tags, nodes);
    }
    if (dice.Below(3) == 0) {
      PutRandomPost(dice, dice.Below(70), 3, most_tags, nodes);
      nodes.Append(Revision::Empty(dice.Below(70), Revision::Kind::kRemoved));
    }
    if (dice.Below(3) == 0) linker = Linker(settings, nodes, records);
    const LinkStep step =
        Must(linker.Advance(nodes, read, {.threads = 1 + seed % 3}));
    records.push_back(step.record);
    std::ranges::copy_if(step.edges, std::back_inserter(stored),
                         [&](const Edge& edge) { return step.IsNew(edge); });

    const Pairs expected = BruteForce(nodes, settings);
    EdgeList all = stored;
    linker.Complete(all);
    EXPECT_EQ(Expand(linker, nodes, step.record.recounted ? step.edges : all),
              expected);
    Histogram::Builder histogram;
    for (const auto& [ends, weight] : expected) histogram.Add(weight, 1);
    EXPECT_EQ(linker.histogram().bars(), histogram.Build().bars());
    compared += expected.size();
  }
  return compared;
}

TEST(Linker, EqualsBruteForceWithEveryInstructionSet) {
  int seed = 0;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    size_t compared = 0;
    for (int i = 0; i < 15; ++i) compared += CompareWithBruteForce(seed++);
    EXPECT_GT(compared, 1000);
  }
  hwy::SetSupportedTargetsForTest(0);
  for (int i = 0; i < 40; ++i) CompareWithBruteForce(seed++);
}

TEST(Linker, FindsTheSameEdgesOnAnyNumberOfThreads) {
  Dice dice(1);
  NodeLog nodes;
  for (uint32_t id = 0; id < 6000; ++id) PutRandomPost(dice, id, 400, 9, nodes);
  const auto link = [&](int threads) {
    Linker linker({}, nodes);
    return Expand(linker, nodes,
                  Must(linker.Advance(nodes, {}, {threads})).edges);
  };
  const Pairs expected = link(1);
  EXPECT_GT(expected.size(), 5000);
  EXPECT_TRUE(link(4) == expected);
}

TEST(Linker, NamesTheTagsBehindTooManyEdges) {
  NodeLog nodes;
  const uint32_t sale = nodes.tags().Intern("sale");
  const uint32_t shop = nodes.tags().Intern("shop");
  for (int i = 0; i < 100; ++i) {
    const std::string id = std::to_string(i);
    nodes.Append(
        Revision::Empty(nodes.ids().Intern(id), Revision::Kind::kPresent),
        std::vector{sale, shop, nodes.tags().Intern("own" + id)});
  }
  EXPECT_THAT(
      Linker({}, nodes).Advance(nodes, {}, {.max_edges = 1000}),
      IsError(absl::StatusCode::kResourceExhausted, "--ignore-tags sale,shop"));
}

TEST(Neighborhoods, GiveTheJaccardSimilarity) {
  Dice dice(2);
  const uint32_t size = 700;
  const std::vector<Edge> edges = RandomEdges(dice, size, 3000);
  std::vector<std::set<uint32_t>> closed(size);
  for (const Edge& edge : edges) {
    closed[edge.a].insert({edge.a, edge.b});
    closed[edge.b].insert({edge.a, edge.b});
  }
  Pairs expected;
  for (const auto [a, b, weight] : edges) {
    std::set<uint32_t> either = closed[a];
    either.insert(closed[b].begin(), closed[b].end());
    const double both = closed[a].size() + closed[b].size() - either.size();
    expected[{a, b}] = both / either.size();
  }
  const std::vector<uint32_t> twins(size, 1);
  Pairs got;
  for (const Edge& edge : Must(WeighByNeighborhoods({twins, edges}, {2}))) {
    got[std::minmax(edge.a, edge.b)] += edge.weight;
  }
  EXPECT_EQ(got, expected);
}

}  // namespace
}  // namespace himag
