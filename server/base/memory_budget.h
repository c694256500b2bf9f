// The memory that all jobs, calls and loaded graphs share.

#ifndef HIMAG_SERVER_BASE_MEMORY_BUDGET_H_
#define HIMAG_SERVER_BASE_MEMORY_BUDGET_H_

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <list>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "util/mutex.h"

namespace himag {

// A job or a call claims memory before it allocates. The memory in use is the
// claims plus the caches, or the resident memory of the process if that is
// more. When a claim does not fit the budget:
//
// 1. Caches are dropped.
// 2. The claim waits, unless it is small. New claims queue behind it.
// 3. If there is nothing to wait for, or it has waited long, it may overdraw
//    the budget up to the ceiling. Only one claim at a time does that, and
//    those that it has to wait for.
// 4. Of claims that wait for each other's memory, the youngest gives way. A
//    claim that is left alone and still does not fit is refused.
//
// So no two claims wait for each other, and work that fits the machine alone
// is not refused for good. Thread-safe.
class MemoryBudget {
 public:
  using Clock = std::chrono::steady_clock;
  // Called often while a claim waits. An error ends the wait.
  using Waiting = absl::FunctionRef<absl::Status()>;

  struct Options {
    uint64_t budget = 0;
    // The most that the algorithms of all jobs and calls may claim together.
    uint64_t work_budget = budget;
    // Beyond this, the process risks being killed.
    uint64_t ceiling = budget;
    // After this a claim no longer counts on the others to finish.
    Clock::duration long_wait = std::chrono::seconds(10);
    // For this long a claim that computes nothing keeps others from
    // overdrawing.
    Clock::duration stream_overdraft_time = std::chrono::seconds(5);
    // Calls that claim nothing can keep a cache in use for a moment.
    Clock::duration wait_before_refusal = std::chrono::seconds(3);
    std::function<uint64_t()> measure_resident = [] { return uint64_t{0}; };
    // Frees some memory that nothing uses. Returns false if it found none.
    std::function<bool()> drop_cache = [] { return false; };
  };

  // The memory of one job or call. The functions that wait fail with
  // UNAVAILABLE if the claim must give way, and with RESOURCE_EXHAUSTED if it
  // cannot fit.
  class Claim {
   public:
    explicit Claim(MemoryBudget& budget) : budget_(budget) {}
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;
    ~Claim();

    // Raises the part that an algorithm uses to `bytes`, which must not exceed
    // the work budget.
    absl::Status GrowWork(uint64_t bytes, Waiting waiting);
    // Keeps the algorithms of all other claims from running.
    absl::Status ExcludeOtherWork(Waiting waiting);
    // Undoes GrowWork(), ExcludeOtherWork() and gave_way(), but keeps the
    // claim's place in the queue.
    void RestartWork();

    // Memory for anything else. `purpose` is named in a refusal.
    absl::Status Add(std::string_view purpose, uint64_t bytes, Waiting waiting);
    void Release(uint64_t bytes);

    // Counts the locks that its owner holds. The claims that it would wait for
    // may be waiting for those, so with any it neither queues nor waits for
    // another's overdraft to end.
    void CountLocks(int change) { locks_ += change; }

    uint64_t bytes() const;
    // Whether it was refused memory so that older work could finish.
    bool gave_way() const;

   private:
    friend class MemoryBudget;

    struct Amount {
      uint64_t work = 0;
      uint64_t other = 0;
      bool excludes_work = false;

      uint64_t bytes() const { return work + other; }
      bool empty() const { return bytes() == 0 && !excludes_work; }
    };

    absl::Status Grow(std::string_view purpose,
                      absl::FunctionRef<void(Amount&)> raise, Waiting waiting);

    MemoryBudget& budget_;
    Mutex grow_mutex_;  // The threads of one job grow its claim in turn.
    std::atomic<int> locks_ = 0;

    bool listed_ = false;  // In claims_. Set under both mutexes.
    Amount held_ GUARDED_BY(&MemoryBudget::mutex_);
    bool waiting_ GUARDED_BY(&MemoryBudget::mutex_) = false;
    Amount wanted_ GUARDED_BY(&MemoryBudget::mutex_);  // Valid while waiting_.
    Clock::time_point waiting_since_ GUARDED_BY(&MemoryBudget::mutex_);
    bool gave_way_ GUARDED_BY(&MemoryBudget::mutex_) = false;
  };

  struct Usage {
    uint64_t used = 0;  // In all.
    uint64_t work = 0;
    uint64_t cached = 0;
    size_t waiting_claims = 0;
    uint64_t refusals = 0;  // Since the start.
  };

  explicit MemoryBudget(Options options) : options_(std::move(options)) {}

  // Counts memory that outlasts the claim that allocated it. Negative `bytes`
  // say that it has been freed.
  void AddCached(int64_t bytes);

  // For long work, which may use more than it has claimed. RESOURCE_EXHAUSTED
  // if the process is above the ceiling even without its caches.
  absl::Status CheckCeiling();

  Usage usage();

 private:
  uint64_t Resident() REQUIRES(mutex_);
  uint64_t Used() REQUIRES(mutex_);
  uint64_t UsedOnceGranted(const Claim& claim) REQUIRES(mutex_);
  uint64_t WorkOf(const Claim::Amount& amount) const;
  bool WorkFits(const Claim& claim) const REQUIRES(mutex_);
  bool IsSmall(const Claim& claim) const REQUIRES(mutex_);
  bool MustQueue(const Claim& claim) const REQUIRES(mutex_);
  // Whether others are running that will free much when they end.
  bool IsWorthWaiting(const Claim& claim) const REQUIRES(mutex_);
  bool OverdraftIsTaken() const REQUIRES(mutex_);
  bool HasWaitedLong(const Claim& claim) const REQUIRES(mutex_);
  bool MayOverdraw(const Claim& claim) const REQUIRES(mutex_);
  bool CanGrant(const Claim& claim) REQUIRES(mutex_);
  void Grant(Claim& claim) REQUIRES(mutex_);
  // Whether two or more holders of memory are members, none of them can go on,
  // and `claim` is the youngest.
  bool IsYoungestOfStuck(const Claim& claim,
                         absl::FunctionRef<bool(const Claim&)> is_member)
      REQUIRES(mutex_);
  bool MustGiveWay(const Claim& claim) REQUIRES(mutex_);
  bool CanNeverFit(const Claim& claim) REQUIRES(mutex_);
  // An error if waiting cannot help `claim`, and it is the one that must end.
  absl::Status CheckDeadlock(std::string_view purpose, Claim& claim)
      REQUIRES(mutex_);
  // Returns whether it freed anything. It releases mutex_ meanwhile.
  bool DropCache() REQUIRES(mutex_);
  // Grants `claim` as soon as it can. It releases mutex_ while it waits.
  absl::Status Await(std::string_view purpose, Claim& claim, Waiting waiting,
                     MutexLock& lock) REQUIRES(mutex_);

  const Options options_;

  Mutex mutex_;
  std::condition_variable changed_;
  std::list<const Claim*> claims_ GUARDED_BY(mutex_);  // Oldest first.
  const Claim* overdrawn_ GUARDED_BY(mutex_) = nullptr;
  Clock::time_point overdrawn_since_ GUARDED_BY(mutex_);
  uint64_t cached_ GUARDED_BY(mutex_) = 0;
  uint64_t refusals_ GUARDED_BY(mutex_) = 0;
  uint64_t resident_ GUARDED_BY(mutex_) = 0;
  Clock::time_point next_measurement_ GUARDED_BY(mutex_);
  bool dropping_ GUARDED_BY(mutex_) = false;
  Clock::time_point next_drop_ GUARDED_BY(mutex_);
};

}  // namespace himag

#endif  // HIMAG_SERVER_BASE_MEMORY_BUDGET_H_
