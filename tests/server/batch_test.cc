#include "server/graphs/batch.h"

#include <map>

#include "server/graphs/edge_batch.h"
#include "server/graphs/rollback.h"
#include "tests/server/graph_fixture.h"

namespace himag {
namespace {

using absl::StatusCode;
using testing::ElementsAre;
using testing::IsEmpty;
using testing::Pair;

class BatchTest : public GraphFixture {
 protected:
  // By the ids of an edge's ends, which have one letter each, such as "ab".
  using Weights = std::map<std::string, double>;

  EdgeBatch Edges(const Weights& weights,
                  EdgeBatch::Action action = EdgeBatch::Action::kAdd) {
    v1::EdgeBlock block;
    for (const auto& [ends, weight] : weights) {
      block.add_sources(block.nodes_size());
      block.add_nodes(ends.substr(0, 1));
      block.add_targets(block.nodes_size());
      block.add_nodes(ends.substr(1));
      block.add_weights(weight);
    }
    EdgeBatch batch(action, limits_);
    Must(batch.Add(block));
    return batch;
  }

  Weights StoredWeights() {
    Reopen();
    const PinnedGraph pinned = Must(graph_->Pin());
    const Dictionary& ids = pinned.data->nodes.ids();
    Weights weights;
    pinned.data->edges.ForEach([&](const Edge& edge, uint64_t /*index*/) {
      weights[fmt::format("{}{}", ids[edge.a], ids[edge.b])] = edge.weight;
    });
    return weights;
  }

  void SetRetention(int64_t seconds) {
    Must(graph_->Update([&](GraphTransaction& transaction) {
      transaction.state.record.set_retention(seconds * 1'000'000);
      return ApplyRetention(transaction).status();
    }));
  }
};

TEST_F(BatchTest, PostsAreAddedReplacedOrUnchanged) {
  Must(Upload({{"a"}, {"b"}}));
  const auto counts = Must(Upload({{"a"}, {"b", "#snow"}, {"c"}})).counts;
  EXPECT_EQ(counts.unchanged(), 1);
  EXPECT_EQ(counts.replaced(), 1);
  EXPECT_EQ(counts.added(), 1);
  Reopen();
  EXPECT_THAT(Ids(), ElementsAre("a", "b", "c"));
  EXPECT_EQ(Version(), 2);
}

TEST_F(BatchTest, ABatchThatChangesNothingMakesNoVersion) {
  Must(Upload({{"a"}}));
  Must(Upload({{"a"}}));
  EXPECT_EQ(Version(), 1);
}

TEST_F(BatchTest, ADryRunCountsAndLeavesItsRequestIdFree) {
  EXPECT_EQ(Must(Upload({{"a"}}, "r", /*dry_run=*/true)).counts.added(), 1);
  EXPECT_THAT(Ids(), IsEmpty());
  EXPECT_FALSE(Must(Upload({{"b"}}, "r")).replayed);
  EXPECT_THAT(Ids(), ElementsAre("b"));
}

TEST_F(BatchTest, ARequestIdIsAppliedOnceInAnyOrderOfItsPosts) {
  Must(Upload({{"a"}, {"b"}}, "r"));
  Apply(NodeRemoval({"a"}, {}));
  Reopen();
  const BatchResult again = Must(Upload({{"b"}, {"a"}}, "r"));
  EXPECT_TRUE(again.replayed);
  EXPECT_EQ(again.counts.added(), 2);
  EXPECT_THAT(Ids(), ElementsAre("b"));
  EXPECT_THAT(Upload({{"c"}}, "r"),
              IsError(StatusCode::kAlreadyExists, "other content"));
}

TEST_F(BatchTest, APostThatIsNamedByIdAndAuthorIsRemovedOnce) {
  Must(Upload(
      {{.id = "a", .author = "ann"}, {.id = "b", .author = "ann"}, {"c"}}));
  const auto counts = Apply(NodeRemoval({"a", "unknown"}, {"ann", "nobody"}));
  EXPECT_EQ(counts.removed(), 2);
  EXPECT_EQ(counts.unchanged(), 1);
  EXPECT_THAT(Ids(), ElementsAre("c"));
}

TEST_F(BatchTest, RetentionCountsBackFromTheNewestPost) {
  Must(Upload({{.id = "a", .seconds = 100}, {.id = "b", .seconds = 200}}));
  SetRetention(100);
  EXPECT_THAT(Ids(), ElementsAre("a", "b"));
  const auto counts =
      Must(Upload({{.id = "c", .seconds = 250}, {.id = "d", .seconds = 149}}))
          .counts;
  EXPECT_EQ(counts.expired(), 2);
  EXPECT_EQ(counts.expired_on_arrival(), 1);
  EXPECT_THAT(Ids(), ElementsAre("b", "c"));
  SetRetention(10);
  EXPECT_THAT(Ids(), ElementsAre("c"));
}

TEST_F(BatchTest, APostFromTheFutureDoesNotMoveTheWindow) {
  SetRetention(100);
  Must(Upload({{"a"}}));
  const int64_t tomorrow = Now() / 1'000'000 + 86'400;
  EXPECT_EQ(Must(Upload({{.id = "b", .seconds = tomorrow}})).counts.future(),
            1);
  EXPECT_THAT(Ids(), ElementsAre("a", "b"));
}

TEST_F(BatchTest, EdgesAreAddedReplacedAndRemoved) {
  Apply(Edges({{"ab", 0.5}, {"bc", 0.5}}));
  const auto counts = Apply(Edges({{"ba", 0.25}, {"cc", 1}, {"cd", 1}}));
  EXPECT_EQ(counts.replaced(), 1);
  EXPECT_EQ(counts.self_loops(), 1);
  EXPECT_EQ(counts.added(), 1);
  EXPECT_EQ(Apply(Edges({{"cb", 1}}, EdgeBatch::Action::kRemove)).removed(), 1);
  EXPECT_THAT(StoredWeights(), ElementsAre(Pair("ab", 0.25), Pair("cd", 1)));
}

TEST_F(BatchTest, ARemovedNodeTakesItsEdgesAlong) {
  Apply(Edges({{"ab", 1}, {"bc", 1}, {"cd", 1}}));
  Apply(NodeRemoval({"b"}, {}));
  EXPECT_THAT(StoredWeights(), ElementsAre(Pair("cd", 1)));
}

TEST_F(BatchTest, ABatchThatFailsLateLeavesNothing) {
  limits_.max_edges = 2;
  Apply(Edges({{"ab", 1}}));
  EXPECT_THAT(Commit(Edges({{"cd", 1}, {"de", 1}}), "", false, *graph_),
              IsError(StatusCode::kResourceExhausted, "more than 2 edges"));
  EXPECT_THAT(Ids(), ElementsAre("a", "b"));
  Apply(Edges({{"xy", 1}}));
  EXPECT_THAT(StoredWeights(), ElementsAre(Pair("ab", 1), Pair("xy", 1)));
}

TEST_F(BatchTest, AGraphOfEdgesTakesNoPosts) {
  Apply(Edges({{"ab", 1}}));
  EXPECT_THAT(Upload({{"c"}}),
              IsError(StatusCode::kFailedPrecondition, "holds edges"));
}

TEST_F(BatchTest, ARollbackRestoresPostsAndCanBeUndone) {
  Must(Upload({{"a"}, {"b"}}));
  Apply(NodeRemoval({"a"}, {}));
  Must(Upload({{"b", "#snow"}, {"c"}}));
  const auto counts = Apply(Rollback::ToVersion(1)).rollback().nodes();
  EXPECT_EQ(counts.added(), 1);
  EXPECT_EQ(counts.replaced(), 1);
  EXPECT_EQ(counts.removed(), 1);
  EXPECT_EQ(Must(Upload({{"a"}, {"b"}})).counts.unchanged(), 2);
  Apply(Rollback::ToVersion(3));
  Reopen();
  EXPECT_THAT(Ids(), ElementsAre("b", "c"));
}

TEST_F(BatchTest, ARollbackRestoresWeights) {
  Apply(Edges({{"ab", 0.5}, {"bc", 0.5}}));
  Apply(Edges({{"ab", 1}, {"ad", 1}}));
  Apply(NodeRemoval({"c"}, {}));
  Apply(Rollback::ToVersion(1));
  EXPECT_THAT(StoredWeights(), ElementsAre(Pair("ab", 0.5), Pair("bc", 0.5)));
}

TEST_F(BatchTest, ARollbackFreesTheRequestIdsThatItUndoes) {
  Must(Upload({{"a"}}, "kept"));
  Must(Upload({{"b"}}, "undone"));
  Apply(Rollback::ToVersion(1));
  EXPECT_TRUE(Must(Upload({{"a"}}, "kept")).replayed);
  EXPECT_FALSE(Must(Upload({{"b"}}, "undone")).replayed);
  EXPECT_THAT(Ids(), ElementsAre("a", "b"));
}

}  // namespace
}  // namespace himag
