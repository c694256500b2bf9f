#include "server/graphs/hosted_graph.h"

#include <gtest/gtest.h>

#include <cstdlib>
#include <new>

#include "server/base/memory_budget.h"
#include "server/graphs/catalog.h"
#include "server/graphs/erasure.h"
#include "tests/server/graph_fixture.h"

namespace {

// While it is set, this thread finds no memory for a shared GraphState.
thread_local bool refuse_states = false;

}  // namespace

void* operator new(size_t bytes, const std::nothrow_t& /*unused*/) noexcept {
  constexpr size_t kSharedState = sizeof(himag::GraphState) + 16;
  return refuse_states && bytes == kSharedState ? nullptr : std::malloc(bytes);
}
void* operator new(size_t bytes) {
  if (void* memory = operator new(bytes, std::nothrow)) return memory;
  throw std::bad_alloc();
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*bytes*/) noexcept {
  std::free(memory);
}

namespace himag {
namespace {

using absl::StatusCode;
using testing::ElementsAre;

using HostedGraphTest = GraphFixture;

TEST_F(HostedGraphTest, AReaderKeepsTheVersionThatItPinned) {
  Must(Upload({{"a"}}));
  const PinnedGraph pinned = Must(graph_->Pin());
  Must(Upload({{"b"}}));
  Apply(NodeRemoval({"a"}, {}));
  EXPECT_EQ(pinned.state->record.version(), 1);
  EXPECT_NE(pinned.data->nodes.Find("a"), kNone);
  EXPECT_EQ(pinned.data->nodes.Find("b"), kNone);
}

TEST_F(HostedGraphTest, AFailedTransactionChangesNothing) {
  const auto fail = [](GraphTransaction& transaction) {
    transaction.state.RaiseVersion();
    return Aborted("given up");
  };
  EXPECT_THAT(graph_->Update(fail), IsError(StatusCode::kAborted, "given up"));
  EXPECT_EQ(Version(), 0);
  Reopen();
  EXPECT_EQ(Version(), 0);
}

TEST_F(HostedGraphTest, DataLeavesMemoryOnlyWhenNobodyUsesIt) {
  Must(Upload({{"a"}}));
  PinnedGraph pinned = Must(graph_->Pin());
  EXPECT_FALSE(graph_->DropUnused());
  EXPECT_GT(memory_.usage().cached, 0);
  pinned = {};
  EXPECT_TRUE(graph_->DropUnused());
  EXPECT_FALSE(graph_->loaded());
  EXPECT_EQ(memory_.usage().cached, 0);
  EXPECT_THAT(Ids(), ElementsAre("a"));
}

TEST_F(HostedGraphTest, LongWorkKeepsTheDataAndHoldsUpNoTransaction) {
  Must(graph_->Work([&](RefreshCache& /*cache*/) {
    Must(Upload({{"a"}}));
    EXPECT_FALSE(graph_->DropUnused());
    return absl::OkStatus();
  }));
  EXPECT_EQ(Version(), 1);
}

TEST_F(HostedGraphTest, FailedWorkEmptiesTheRefreshCache) {
  constexpr uint64_t kClustering = 1;
  Must(graph_->Work([&](RefreshCache& cache) {
    cache.method_edges[kClustering].push_back({0, 1, 1});
    return absl::OkStatus();
  }));
  EXPECT_EQ(memory_.usage().cached, sizeof(Edge));
  EXPECT_FALSE(graph_->Work([](RefreshCache&) { return Aborted("no"); }).ok());
  EXPECT_EQ(memory_.usage().cached, 0);
}

TEST_F(HostedGraphTest, APurgeTakesARemovedIdOutOfMemory) {
  Must(Upload({{"a"}, {"b"}}));
  Apply(NodeRemoval({"a"}, {}));
  EXPECT_NE(Must(graph_->Pin()).data->nodes.ids().Find("a"), kNone);
  Must(graph_->Purge([](GraphTransaction& transaction) {
    return EraseAllSuperseded(transaction).status();
  }));
  EXPECT_EQ(Must(graph_->Pin()).data->nodes.ids().Find("a"), kNone);
  EXPECT_THAT(Ids(), ElementsAre("b"));
}

TEST_F(HostedGraphTest, ADeletedGraphTakesNoWritesAndFreesItsId) {
  Must(Upload({{"a"}}));
  Must(catalog_->Delete(*graph_));
  EXPECT_THAT(Upload({{"b"}}), IsError(StatusCode::kNotFound, "deleted"));
  graph_ = CreateGraph("g");
  EXPECT_THAT(Ids(), testing::IsEmpty());
}

class OutOfMemoryTest : public testing::Test {
 protected:
  ~OutOfMemoryTest() override { refuse_states = false; }

  absl::StatusOr<std::shared_ptr<HostedGraph>> Create() {
    storage::GraphRecord record;
    record.set_id("g");
    return catalog_->Create(record, {});
  }

  std::unique_ptr<storage::Database> database_ =
      Must(storage::Database::Open({}));
  MemoryBudget memory_{MemoryBudget::Options{.budget = 1 << 30}};
  std::unique_ptr<Catalog> catalog_ = Must(Catalog::Open(*database_, memory_));
};

TEST_F(OutOfMemoryTest, ATransactionThatIsNotPublishedIsNotStored) {
  const std::shared_ptr<HostedGraph> graph = Must(Create());
  const auto change = [](GraphTransaction& transaction) {
    transaction.state.record.set_last_job_number(7);
    refuse_states = true;
    return absl::OkStatus();
  };
  EXPECT_THROW(graph->Update(change).IgnoreError(), std::bad_alloc);
  refuse_states = false;
  EXPECT_EQ(graph->state()->record.last_job_number(), 0);
  EXPECT_EQ(Must(storage::ListGraphs(*database_))[0].last_job_number(), 0);
}

TEST_F(OutOfMemoryTest, AGraphThatIsNotListedIsNotStored) {
  refuse_states = true;
  EXPECT_THROW(Create().IgnoreError(), std::bad_alloc);
  refuse_states = false;
  EXPECT_TRUE(catalog_->List().empty());
  EXPECT_TRUE(Must(storage::ListGraphs(*database_)).empty());
}

}  // namespace
}  // namespace himag
