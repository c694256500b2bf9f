#include "server/graphs/hosted_graph.h"

#include <gtest/gtest.h>

#include <cstdlib>
#include <new>

#include "server/base/memory_budget.h"
#include "server/graphs/catalog.h"
#include "tests/support/testing.h"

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

TEST_F(OutOfMemoryTest, AnEditThatIsNotPublishedIsNotStored) {
  const std::shared_ptr<HostedGraph> graph = Must(Create());
  const auto change = [](Edit& edit) {
    edit.state.record.set_last_job_number(7);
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
