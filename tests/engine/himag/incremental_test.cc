// HIMAG from refresh to refresh, through the interfaces alone: no server and no
// RocksDB.

#include "engine/given/given_links.h"
#include "engine/himag/himag.h"
#include "engine/ranks.h"
#include "engine/tags/similarity.h"
#include "engine/tags/tag_links.h"
#include "tests/support/random_graphs.h"
#include "tests/support/testing.h"

namespace himag {
namespace {

class LinksInMemory final : public LinkStore {
 public:
  absl::StatusOr<std::vector<std::string>> ReadSteps() const override {
    return steps_;
  }
  absl::Status ReadEdges(uint64_t count, uint32_t /*vertex_limit*/,
                         EdgeVisitor visit) const override {
    return visit(std::span(edges_).first(count));
  }
  void AppendStep(std::string_view record, std::span<const Edge> new_edges,
                  int /*threads*/) override {
    steps_.resize(progress.steps++);
    steps_.emplace_back(record);
    edges_.resize(progress.edges_dropped ? 0 : progress.stored_edges);
    Append(new_edges, edges_);
    progress.stored_edges = edges_.size();
  }

 private:
  std::vector<std::string> steps_;
  EdgeList edges_;
};

// A graph with one clustering, kept as the server keeps it.
struct Clustering {
  const LinkKind& kind;
  NodeLog nodes;
  EdgeLog edges;
  SimilaritySettings similarity;
  LinkInput input{nodes, edges, !kind.finds_edges(), similarity};
  Parameters values = Must(CompleteParameters(HimagMethod(), {}));
  LinksInMemory store;
  MethodState state;
  Hierarchy before;

  // Links all nodes anew, keeps every edge, and has no state to start from.
  Hierarchy Afresh(std::span<const uint32_t> sorted,
                   std::span<const uint32_t> ranks) const {
    LinkStore nothing;
    MethodState none;
    const Context context;
    const auto links = Must(kind.Update(
        {nodes, edges, input.given_weights, similarity}, nothing, context));
    return Must(HimagMethod().Update({*links, sorted, ranks, Hierarchy()},
                                     values, none, context))
        .hierarchy;
  }

  // Returns whether the refresh was incremental.
  bool RefreshAndCompare(bool old_nodes_changed) {
    const Context context{.threads = 2};
    ++input.graph_version;
    input.essential_edges_suffice = true;
    const auto links = Must(kind.Update(input, store, context));
    if (!links->HaveOnlyGrown()) state.edges.reset();
    const std::vector<uint32_t> sorted = IdOrder().Sort(nodes);
    const std::vector<uint32_t> ranks = RanksOf(sorted, nodes.node_limit());
    MethodUpdate update = Must(
        HimagMethod().Update({*links, sorted, ranks, before, old_nodes_changed},
                             values, state, context));

    EXPECT_TRUE(update.hierarchy == Afresh(sorted, ranks));
    before = std::move(update.hierarchy);
    for (uint32_t& rank : before.nodes) rank = sorted[rank];
    input.previous = {store.progress, edges.added.size(), edges.retired.size()};
    return update.incremental;
  }
};

TEST(IncrementalTest, PostsGiveWhatAFreshRunGives) {
  int incremental = 0;
  int whole = 0;
  for (int seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Clustering clustering{TagLinkKind()};
    clustering.input.drop_edges = seed % 2 == 1;
    uint32_t posts = 0;
    for (int week = 0; week < 8; ++week) {
      const bool replaces = posts > 0 && dice.Below(5) == 0;
      if (replaces)
        PutRandomPost(dice, dice.Below(posts), 6, 5, clustering.nodes);
      for (uint32_t i = 1 + dice.Below(25); i > 0; --i)
        PutRandomPost(dice, posts++, 6, 5, clustering.nodes);
      if (dice.Below(6) == 0)
        clustering.values["min_flow"] = dice.OneOf({0.5, 1.0, 3.0});
      if (dice.Below(4) == 0) clustering.store.cache.reset();  // A restart.
      ++(clustering.RefreshAndCompare(replaces) ? incremental : whole);
    }
  }
  EXPECT_GT(incremental, 100);
  EXPECT_GT(whole, 30);  // More than the first weeks.
}

TEST(IncrementalTest, GivenEdgesGiveWhatAFreshRunGives) {
  constexpr uint32_t kNodes = 80;
  for (int seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Clustering clustering{GivenLinkKind()};
    NodeLog& nodes = clustering.nodes;
    for (uint32_t id = 0; id < kNodes; ++id) {
      nodes.Append(Revision::Empty(nodes.ids().Intern(std::to_string(id)),
                                   Revision::Kind::kPresent));
    }
    const std::vector<Edge> edges = RandomEdges(dice, kNodes, 300);
    const size_t part = edges.size() / 6;
    for (size_t week = 0; week < 6; ++week) {
      clustering.edges.added.Append(
          std::span(edges).subspan(week * part, part));
      const bool removes = week == 3;
      if (removes) clustering.edges.retired.Append(dice.Below(part));
      EXPECT_EQ(clustering.RefreshAndCompare(false), week > 0 && !removes);
    }
  }
}

}  // namespace
}  // namespace himag
