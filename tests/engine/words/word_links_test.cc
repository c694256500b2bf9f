#include "engine/words/word_links.h"

#include <cmath>
#include <functional>
#include <set>

#include "absl/strings/str_split.h"
#include "engine/words/neighbor_lists.h"
#include "engine/words/term_reader.h"
#include "tests/engine/words/word_graph.h"
#include "tests/support/random_graphs.h"

namespace himag {
namespace {

constexpr double kWeightError = 2e-4;  // Of fixed point.

std::string PostId(size_t number) { return fmt::format("p{}", number); }

std::string RandomCaption(Dice& dice) {
  std::string caption = "the";
  for (uint32_t count = dice.Below(7); count > 0; --count)
    caption += fmt::format(" w{}", dice.Below(1 + dice.Below(60)));
  return caption;
}

void PutRandomPosts(Dice& dice, size_t count, WordGraph& graph) {
  for (; count > 0; --count)
    graph.Put(PostId(graph.nodes.node_limit()), RandomCaption(dice));
}

// Unit vectors, from the definition, of captions whose words are parted by
// blanks.
std::vector<std::map<std::string, double>> PlainVectors(
    const std::vector<std::string>& captions) {
  std::vector<std::set<std::string>> posts;
  std::map<std::string, uint32_t> post_counts;
  for (const std::string& caption : captions) {
    const std::set<std::string> terms = absl::StrSplit(caption, ' ');
    for (const std::string& term : terms) ++post_counts[term];
    posts.push_back(terms);
  }
  const std::set<std::set<std::string>> texts(posts.begin(), posts.end());
  std::map<std::string, double> text_counts;
  for (const auto& text : texts) {
    for (const std::string& term : text) ++text_counts[term];
  }
  std::vector<std::map<std::string, double>> vectors;
  for (const auto& post : posts) {
    std::map<std::string, double>& vector = vectors.emplace_back();
    double sum = 0;
    for (const std::string& term : post) {
      if (post_counts[term] < 2 ||
          text_counts[term] > MostTextsOfATerm(texts.size())) {
        continue;
      }
      vector[term] = std::log1p(texts.size() / text_counts[term]);
      sum += vector[term];
    }
    for (auto& [term, part] : vector) part = std::sqrt(part / sum);
  }
  return vectors;
}

double PlainCosine(const std::map<std::string, double>& a,
                   const std::map<std::string, double>& b) {
  double cosine = 0;
  for (const auto& [term, part] : a) {
    if (b.contains(term)) cosine += part * b.at(term);
  }
  return cosine;
}

// The other ends of the edges of `id`, with their weights.
std::map<std::string, double> EdgesAt(const IdPairs& pairs,
                                      const std::string& id) {
  std::map<std::string, double> edges;
  for (const auto& [ends, weight] : pairs) {
    if (ends.first == id) edges[ends.second] = weight;
    if (ends.second == id) edges[ends.first] = weight;
  }
  return edges;
}

IdPairs StoredPairs(WordGraph& graph) {
  LinkInput input = graph.Input();
  input.captions = nullptr;
  IdPairs pairs;
  Must(
      WordLinkKind().ForEachPair(input, graph.store, {}, [&](const Edge& edge) {
        graph.Record(edge, pairs);
        return absl::OkStatus();
      }));
  return pairs;
}

TEST(WordLinksTest, LinksEachPostToItsNearestByCosine) {
  Dice dice(1);
  WordGraph graph;
  PutRandomPosts(dice, 160, graph);
  const IdPairs pairs = graph.Link();
  const auto vectors = PlainVectors(graph.captions);
  std::map<std::map<std::string, double>, std::string> first_ids;
  for (size_t post = 0; post < vectors.size(); ++post) {
    std::string& id =
        first_ids.emplace(vectors[post], PostId(post)).first->second;
    id = std::min(id, PostId(post));
  }
  size_t cut_lists = 0;
  for (size_t post = 0; post < vectors.size(); ++post) {
    const auto edges = EdgesAt(pairs, PostId(post));
    for (const auto& [id, weight] : edges) {
      EXPECT_NEAR(weight,
                  PlainCosine(vectors[post], vectors[graph.nodes.Find(id)]),
                  kWeightError);
    }
    if (vectors[post].empty()) continue;
    if (const std::string& first = first_ids[vectors[post]];
        first != PostId(post)) {
      EXPECT_THAT(edges, testing::ElementsAre(testing::Pair(first, 1)));
      continue;
    }
    std::multimap<double, std::string, std::greater<>> nearest;
    for (const auto& [vector, id] : first_ids) {
      const double cosine = PlainCosine(vectors[post], vector);
      if (cosine > 0 && id != PostId(post)) nearest.emplace(cosine, id);
    }
    double left_out = 0;
    if (nearest.size() > kWordNeighbors) {
      left_out = std::next(nearest.begin(), kWordNeighbors)->first;
      ++cut_lists;
    }
    for (const auto& [cosine, id] : nearest)
      EXPECT_TRUE(cosine < left_out + kWeightError || edges.contains(id));
  }
  EXPECT_GT(cut_lists, 30);
}

TEST(WordLinksTest, RebuildDependsOnThePostsAlone) {
  Dice dice(2);
  WordGraph plain;
  std::vector<std::string> authors;
  for (size_t post = 0; post < 300; ++post) {
    authors.push_back(post % 3 == 0 ? "" : PostId(dice.Below(12)));
    plain.Put(PostId(post), RandomCaption(dice), authors.back());
  }
  WordGraph shuffled;
  shuffled.context.threads = 3;
  shuffled.Put("gone", "w1 w2 w3", "somebody");
  std::vector<uint32_t> order = Iota(300);
  dice.Shuffle(order);
  for (const uint32_t post : order) {
    shuffled.Put(PostId(post), plain.captions[post], authors[post]);
    if (shuffled.nodes.size() == 200) shuffled.Link();
  }
  shuffled.Remove("gone");
  EXPECT_EQ(shuffled.Link(/*rebuild=*/true), plain.Link());
}

TEST(WordLinksTest, ARestartChangesNothing) {
  Dice dice(3);
  WordGraph running;
  WordGraph restarted;
  uint32_t most_steps = 0;
  for (int week = 0; week < 12; ++week) {
    for (int change = 0; change < (week == 0 ? 90 : 15); ++change) {
      const std::string id = PostId(dice.Below(150));
      const std::string caption = RandomCaption(dice);
      const bool removes = running.nodes.Find(id) != kNone && change % 2 == 0;
      for (WordGraph* graph : {&running, &restarted}) {
        if (removes) graph->Remove(id);
        if (!removes) graph->Put(id, caption);
      }
    }
    restarted.store.cache.reset();
    const IdPairs pairs = running.Link();
    EXPECT_EQ(restarted.Link(), pairs);
    EXPECT_EQ(StoredPairs(running), pairs);
    EXPECT_EQ(restarted.store.steps, running.store.steps);
    most_steps = std::max(most_steps, running.store.progress.steps);
  }
  EXPECT_GT(most_steps, 2);
  EXPECT_GT(running.store.progress.epoch, 1);
}

TEST(WordLinksTest, ARefreshReadsAndLinksOnlyWhatChanged) {
  Dice dice(4);
  WordGraph graph;
  PutRandomPosts(dice, 100, graph);
  graph.Put("gone", "w5 w6");
  graph.Put("edited", "w7 w8");
  const IdPairs before = graph.Link();
  EXPECT_FALSE(EdgesAt(before, "gone").empty());
  EXPECT_EQ(graph.Link(), before);
  EXPECT_EQ(graph.store.progress.steps, 1);

  graph.reads = 0;
  graph.Remove("gone");
  graph.Put("edited", "tulips");
  graph.Put("new", "tulips roses");
  const IdPairs after = graph.Link();
  EXPECT_EQ(graph.reads, 2);
  EXPECT_LT(10 * graph.store.steps.at(1).size(), graph.store.steps[0].size());
  EXPECT_TRUE(EdgesAt(after, "gone").empty());
  EXPECT_THAT(EdgesAt(after, "edited"),
              testing::ElementsAre(testing::Key("new")));
}

TEST(WordLinksTest, CopiesStayConnectedWithAnEdgeEach) {
  WordGraph graph;
  for (size_t post = 100; post < 200; ++post)
    graph.Put(PostId(post), "buy now");
  for (size_t post = 300; post < 500; ++post) graph.Put(PostId(post), "🎉");
  const IdPairs pairs = graph.Link();
  EXPECT_EQ(pairs.size(), 99);
  EXPECT_EQ(EdgesAt(pairs, "p100").size(), 99);
  graph.Put("a", "Buy now!");
  EXPECT_EQ(EdgesAt(graph.Link(), "p100").size(), 100);
  graph.Remove("p100");
  EXPECT_EQ(EdgesAt(graph.Link(), "a").size(), 99);
  EXPECT_EQ(graph.store.progress.epoch, 1);
}

TEST(WordLinksTest, OneAccountDoesNotFillAList) {
  WordGraph graph;
  for (size_t post = 0; post < 32; ++post) {
    graph.Put(PostId(post), fmt::format("bestshop s{} s{}", post, post + 1),
              "shop");
  }
  // With no other author, an account's posts are linked with each other.
  EXPECT_GE(EdgesAt(graph.Link(), "p0").size(), kWordNeighbors);
  for (size_t post = 0; post < 15; ++post) {
    const std::string id = fmt::format("fan{}", post);
    graph.Put(id, fmt::format("bestshop f{} f{}", post, post + 1), id);
  }
  graph.Link();
  graph.Put("new", "bestshop s1 s3 s5 s7", "ada");
  size_t by_shop = 0;
  for (const auto& [id, weight] : EdgesAt(graph.Link(), "new"))
    by_shop += id.starts_with('p') ? 1 : 0;
  EXPECT_LE(by_shop, 2);
  for (const auto& [ends, weight] : graph.Link(/*rebuild=*/true))
    EXPECT_FALSE(ends.first.starts_with('p') && ends.second.starts_with('p'));
}

TEST(WordLinksTest, TagsAreWordsUnlessIgnored) {
  WordGraph graph;
  graph.Put("a", "#Tulips");
  graph.Put("b", "tulips");
  EXPECT_EQ(graph.Link().size(), 1);
  graph.similarity.ignored_tags = {"tulips"};
  ++graph.similarity_version;
  EXPECT_TRUE(graph.Link().empty());
}

TEST(WordLinksTest, DamagedStepsAreDataLoss) {
  Dice dice(6);
  WordGraph graph;
  PutRandomPosts(dice, 20, graph);
  graph.Link();
  const auto verify = [&] {
    return WordLinkKind().Verify(graph.Input(), graph.store, {});
  };
  EXPECT_EQ(Must(verify()), 20);
  const std::string whole = graph.store.steps[0];
  for (size_t at = 0; at < whole.size(); ++at) {
    graph.store.steps[0] = whole.substr(0, at);
    EXPECT_THAT(verify(), IsError(absl::StatusCode::kDataLoss, "by words"));
    graph.store.steps[0] = whole;
    graph.store.steps[0][at] = static_cast<char>(dice.Below(256));
    if (verify().ok()) StoredPairs(graph);  // It checks each edge.
  }
}

TEST(WordLinksTest, KeepsToTheContext) {
  const auto update = [](const Context& context) {
    Dice dice(7);
    WordGraph graph;
    PutRandomPosts(dice, 50, graph);
    return WordLinkKind().Update(graph.Input(), graph.store, context).status();
  };
  constexpr auto kExhausted = absl::StatusCode::kResourceExhausted;
  EXPECT_THAT(update({.memory_budget = 1000}), IsError(kExhausted, "budget"));
  EXPECT_THAT(update({.max_edges = 10}), IsError(kExhausted, "--max-edges"));
  const auto stop = [](std::string_view stage, double /*done*/) {
    return stage == "linking posts" ? Aborted("stop") : absl::OkStatus();
  };
  EXPECT_THAT(update({.observer = stop}),
              IsError(absl::StatusCode::kAborted, "stop"));
}

TEST(WordLinksTest, ClaimsMemoryByTheWordsOfThePosts) {
  const auto most_claimed = [](size_t words_per_post) {
    WordGraph graph;
    for (size_t post = 0; post < 40; ++post) {
      std::string caption;
      for (size_t word = 0; word < words_per_post; ++word)
        caption += fmt::format("w{}x{} ", post / 2, word);
      graph.Put(PostId(post), caption);
    }
    uint64_t most = 0;
    graph.context.claim = [&](uint64_t bytes) {
      most = std::max(most, bytes);
      return absl::OkStatus();
    };
    graph.Link();
    EXPECT_GE(most, graph.store.cache->bytes());
    return most;
  };
  EXPECT_GT(most_claimed(500), 4 * most_claimed(5));
}

TEST(WordLinksTest, EstimatesFewPostsExactly) {
  Dice dice(8);
  WordGraph graph;
  EXPECT_TRUE(graph.Link().empty());
  PutRandomPosts(dice, 120, graph);
  const LinkEstimate estimate =
      Must(WordLinkKind().Estimate(graph.Input(), {}));
  EXPECT_TRUE(estimate.exact);
  EXPECT_EQ(estimate.pairs, graph.Link().size());
}

TEST(WordLinksTest, CohesionIsTheMeanCosine) {
  Dice dice(9);
  WordGraph graph;
  PutRandomPosts(dice, 40, graph);
  graph.Link();
  const auto vectors = PlainVectors(graph.captions);
  Hierarchy tree{.nodes = Iota(40)};
  tree.clusters = {{.rows = {0, 40}},
                   {.parent = 0, .rows = {2, 10}},
                   {.parent = 0, .rows = {10, 35}}};
  Hierarchy without_links = tree;
  WordLinkKind().SetCohesion(graph.Input(), graph.store.cache.get(), 2, tree);
  const auto words = Must(WordLinkKind().ReadForCohesion(graph.Input(), {}));
  WordLinkKind().SetCohesion(graph.Input(), words.get(), 1, without_links);
  EXPECT_EQ(without_links, tree);
  graph.unreadable = true;
  EXPECT_THAT(WordLinkKind().ReadForCohesion(graph.Input(), {}).status(),
              IsError(absl::StatusCode::kDataLoss, "no captions"));
  for (const Cluster& cluster : tree.clusters) {
    double sum = 0;
    cluster.ForEachRow([&](uint32_t a) {
      cluster.ForEachRow([&](uint32_t b) {
        if (a != b) sum += PlainCosine(vectors[a], vectors[b]);
      });
    });
    EXPECT_NEAR(cluster.cohesion, sum / cluster.size() / (cluster.size() - 1),
                1e-6);
  }
}

TEST(WordLinksTest, QueriesKeepTheWordsOfTheirOwnVersion) {
  WordGraph graph;
  graph.Put("a", "red tulips");
  graph.Put("b", "red wine");
  graph.Link();
  const NodeLog old_nodes = graph.nodes;
  const IndexCache indexes;
  WordLinkKind().ShareWithQueries(*graph.store.cache, indexes);
  graph.Put("c", "white wine");
  graph.Link();
  EXPECT_EQ(graph.store.progress.epoch, 1);

  graph.nodes = old_nodes;
  graph.unreadable = true;
  const auto nearest = [&](std::string_view caption) {
    return Must(WordLinkKind().Nearest(graph.Input(), indexes,
                                       {.caption = caption}, 10));
  };
  EXPECT_EQ(nearest("red").size(), 2);
  EXPECT_TRUE(nearest("white wine").empty());
}

TEST(WordLinksTest, FindsThePostsNearestToACaption) {
  WordGraph graph;
  graph.Put("c", "red tulips");
  graph.Put("b", "#red #tulips");
  graph.Put("a", "red wine");
  graph.Put("d", "white wine");
  const std::vector<Neighbor> nearest = Must(WordLinkKind().Nearest(
      graph.Input(), IndexCache(), {.caption = "Tulips, so RED!"}, 10));
  std::string ids;
  for (const Neighbor& neighbor : nearest)
    ids += graph.nodes.ids()[neighbor.node];
  ASSERT_EQ(ids, "bca");
  const auto vectors =
      PlainVectors({"red tulips", "red tulips", "red wine", "white wine"});
  EXPECT_NEAR(nearest[0].similarity, 1, kWeightError);
  EXPECT_NEAR(nearest[2].similarity, PlainCosine(vectors[0], vectors[2]),
              kWeightError);
}

}  // namespace
}  // namespace himag
