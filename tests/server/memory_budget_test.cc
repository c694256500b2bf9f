#include "server/base/memory_budget.h"

#include <gtest/gtest.h>

#include <optional>
#include <random>
#include <thread>
#include <vector>

#include "absl/strings/match.h"

namespace himag {
namespace {

using Claim = MemoryBudget::Claim;

constexpr std::chrono::hours kNever(1);

absl::Status Patient() { return absl::OkStatus(); }
absl::Status Impatient() { return absl::CancelledError(); }

TEST(MemoryBudgetTest, TheOldestWaitsAndTheYoungerGivesWay) {
  MemoryBudget budget({.budget = 100});
  Claim older(budget);
  std::optional<Claim> younger(std::in_place, budget);
  ASSERT_TRUE(older.GrowWork(40, Impatient).ok());
  ASSERT_TRUE(younger->GrowWork(40, Impatient).ok());

  const auto waiting = [&] {
    EXPECT_TRUE(absl::IsUnavailable(younger->GrowWork(61, Impatient)));
    EXPECT_TRUE(younger->gave_way());
    younger.reset();
    return absl::OkStatus();
  };
  EXPECT_TRUE(older.GrowWork(70, waiting).ok());
  EXPECT_FALSE(younger.has_value());
  EXPECT_TRUE(absl::IsCancelled(Claim(budget).GrowWork(31, Impatient)));
  EXPECT_EQ(budget.usage().work, 70);
}

TEST(MemoryBudgetTest, DropsOnlyAsManyCachesAsItMust) {
  std::optional<MemoryBudget> budget;
  const auto drop_cache = [&] {
    budget->AddCached(-20);
    return true;
  };
  budget.emplace(
      MemoryBudget::Options{.budget = 100, .drop_cache = drop_cache});
  budget->AddCached(80);
  Claim claim(*budget);
  EXPECT_TRUE(claim.Add("a test", 50, Impatient).ok());
  EXPECT_EQ(budget->usage().cached, 40);
}

TEST(MemoryBudgetTest, OneClaimAtATimeOverdraws) {
  MemoryBudget budget({.budget = 100,
                       .ceiling = 1000,
                       .long_wait = {},
                       .stream_overdraft_time = kNever});
  Claim within(budget);
  ASSERT_TRUE(within.Add("a test", 90, Impatient).ok());
  std::optional<Claim> beyond(std::in_place, budget);
  ASSERT_TRUE(beyond->Add("a test", 200, Impatient).ok());
  EXPECT_TRUE(absl::IsCancelled(Claim(budget).Add("a test", 20, Impatient)));
  EXPECT_TRUE(Claim(budget).Add("a small test", 3, Impatient).ok());
  {
    Claim in_the_way(budget);  // `beyond` may be waiting for its lock.
    in_the_way.CountLocks(1);
    EXPECT_TRUE(in_the_way.Add("a test", 20, Impatient).ok());
  }
  beyond.reset();
  EXPECT_TRUE(Claim(budget).Add("a test", 20, Impatient).ok());
}

TEST(MemoryBudgetTest, OnlyAComputationKeepsTheOverdraftForLong) {
  MemoryBudget budget({.budget = 100,
                       .ceiling = 1000,
                       .long_wait = {},
                       .stream_overdraft_time = {}});
  Claim stream(budget);
  ASSERT_TRUE(stream.Add("a test", 200, Impatient).ok());
  Claim job(budget);
  EXPECT_TRUE(job.GrowWork(50, Impatient).ok());
  EXPECT_TRUE(absl::IsCancelled(Claim(budget).Add("a test", 20, Impatient)));
}

TEST(MemoryBudgetTest, WaitsForOthersBeforeItOverdraws) {
  MemoryBudget budget({.budget = 100, .ceiling = 1000, .long_wait = kNever});
  Claim first(budget);
  Claim second(budget);
  ASSERT_TRUE(first.Add("a test", 90, Impatient).ok());
  EXPECT_TRUE(absl::IsCancelled(second.Add("a test", 200, Impatient)));
  first.Release(90);
  EXPECT_TRUE(second.Add("a test", 200, Impatient).ok());
}

TEST(MemoryBudgetTest, CountsResidentMemoryThatNobodyClaimed) {
  MemoryBudget budget({.budget = 100,
                       .wait_before_refusal = {},
                       .measure_resident = [] { return uint64_t{70}; }});
  EXPECT_TRUE(Claim(budget).Add("a test", 30, Impatient).ok());
  const absl::Status refusal = Claim(budget).Add("the upload", 31, Patient);
  EXPECT_TRUE(absl::IsResourceExhausted(refusal));
  EXPECT_TRUE(absl::StartsWith(refusal.message(), "the upload needs"));
  EXPECT_EQ(budget.usage().refusals, 1);
}

TEST(MemoryBudgetTest, StopsWorkAboveTheCeilingUnlessCachesCanGo) {
  uint64_t resident = 130;
  const auto drop_cache = [&] {
    if (resident != 130) return false;
    resident = 110;
    return true;
  };
  MemoryBudget::Options options{.budget = 100,
                                .ceiling = 120,
                                .measure_resident = [&] { return resident; },
                                .drop_cache = drop_cache};
  EXPECT_TRUE(MemoryBudget(options).CheckCeiling().ok());
  options.ceiling = 100;
  EXPECT_TRUE(absl::IsResourceExhausted(MemoryBudget(options).CheckCeiling()));
}

TEST(MemoryBudgetTest, AllWorkEndsAndNeverHoldsTooMuch) {
  MemoryBudget budget({.budget = 100,
                       .work_budget = 80,
                       .ceiling = 120,
                       .long_wait = std::chrono::milliseconds(1),
                       .wait_before_refusal = kNever});
  Claim stalled_stream(budget);  // It neither waits nor ends.
  ASSERT_TRUE(stalled_stream.Add("a test", 1, Patient).ok());
  // Returns false if it had to give way.
  const auto attempt = [&](Claim& claim, uint64_t other, uint64_t work) {
    if (!claim.Add("a test", other, Patient).ok()) return false;
    bool granted = true;
    for (uint64_t bytes = 1; granted && bytes <= work; bytes += 10) {
      granted = claim.GrowWork(bytes, Patient).ok();
      const MemoryBudget::Usage usage = budget.usage();
      EXPECT_LE(usage.work, 80);
      EXPECT_LE(usage.used, 120);
      std::this_thread::yield();
    }
    claim.Release(other);
    return granted;
  };
  const auto run_jobs = [&](int seed) {
    std::mt19937 random(seed);
    for (int job = 0; job < 100; ++job) {
      Claim claim(budget);
      const uint64_t other = random() % 40;
      const uint64_t work = random() % 80;
      while (!attempt(claim, other, work)) {
        ASSERT_TRUE(claim.gave_way());
        claim.RestartWork();
        ASSERT_TRUE(claim.ExcludeOtherWork(Patient).ok());
      }
    }
  };
  std::vector<std::jthread> workers(4);
  for (int i = 0; i < 4; ++i) workers[i] = std::jthread(run_jobs, i);
}

}  // namespace
}  // namespace himag
