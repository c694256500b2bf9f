#include "server/base/memory_budget.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag {
namespace {

constexpr std::chrono::milliseconds kPollInterval(50);
constexpr std::chrono::milliseconds kMeasurementInterval(5);
// The shares of the budget that one small claim, and all together, may hold.
constexpr uint64_t kOneSmallClaimDivisor = 32;
constexpr uint64_t kAllSmallClaimsDivisor = 8;

}  // namespace

MemoryBudget::Claim::~Claim() {
  if (!listed_) return;  // Most calls claim nothing, and take no lock.
  const MutexLock lock(budget_.mutex_);
  budget_.claims_.remove(this);
  if (budget_.overdrawn_ == this) budget_.overdrawn_ = nullptr;
  budget_.changed_.notify_all();
}

absl::Status MemoryBudget::Claim::GrowWork(uint64_t bytes, Waiting waiting) {
  const auto raise = [&](Amount& amount) {
    amount.work = std::max(amount.work, bytes);
  };
  return Grow("the computation", raise, waiting);
}

absl::Status MemoryBudget::Claim::ExcludeOtherWork(Waiting waiting) {
  const auto raise = [](Amount& amount) { amount.excludes_work = true; };
  return Grow("the computation", raise, waiting);
}

absl::Status MemoryBudget::Claim::Add(std::string_view purpose, uint64_t bytes,
                                      Waiting waiting) {
  return Grow(purpose, [&](Amount& amount) { amount.other += bytes; }, waiting);
}

absl::Status MemoryBudget::Claim::Grow(std::string_view purpose,
                                       absl::FunctionRef<void(Amount&)> raise,
                                       Waiting waiting) {
  const MutexLock growing(grow_mutex_);
  MutexLock lock(budget_.mutex_);
  wanted_ = held_;
  raise(wanted_);
  if (wanted_.bytes() == held_.bytes() &&
      wanted_.excludes_work == held_.excludes_work) {
    return absl::OkStatus();
  }
  if (!listed_) budget_.claims_.push_back(this);
  listed_ = true;
  waiting_ = true;
  waiting_since_ = Clock::now();
  const absl::Cleanup stop_waiting = [&]() REQUIRES(budget_.mutex_) {
    waiting_ = false;
  };
  absl::Status status = budget_.Await(purpose, *this, waiting, lock);
  if (!status.ok() && !absl::IsCancelled(status)) ++budget_.refusals_;
  return status;
}

void MemoryBudget::Claim::RestartWork() {
  const MutexLock lock(budget_.mutex_);
  held_ = {.other = held_.other};
  gave_way_ = false;
  if (budget_.overdrawn_ == this) budget_.overdrawn_ = nullptr;
  budget_.changed_.notify_all();
}

void MemoryBudget::Claim::Release(uint64_t bytes) {
  const MutexLock lock(budget_.mutex_);
  ASSERT(bytes <= held_.other);
  held_.other -= bytes;
  budget_.changed_.notify_all();
}

uint64_t MemoryBudget::Claim::bytes() const {
  const MutexLock lock(budget_.mutex_);
  return held_.bytes();
}

bool MemoryBudget::Claim::gave_way() const {
  const MutexLock lock(budget_.mutex_);
  return gave_way_;
}

absl::Status MemoryBudget::Await(std::string_view purpose, Claim& claim,
                                 Waiting waiting, MutexLock& lock) {
  while (true) {
    // A claim that could never fit costs nobody their cache.
    const bool short_of_memory = claim.wanted_.bytes() <= options_.ceiling &&
                                 WorkFits(claim) &&
                                 UsedOnceGranted(claim) > options_.budget;
    if (short_of_memory && DropCache()) continue;
    if (CanGrant(claim)) break;
    RETURN_IF_ERROR(CheckDeadlock(purpose, claim));
    changed_.wait_for(lock, kPollInterval);
    RETURN_IF_ERROR(mutex_.Unlocked(waiting));
  }
  Grant(claim);
  return absl::OkStatus();
}

uint64_t MemoryBudget::Resident() {
  if (const Clock::time_point now = Clock::now(); now >= next_measurement_) {
    resident_ = options_.measure_resident();
    next_measurement_ = now + kMeasurementInterval;
  }
  return resident_;
}

uint64_t MemoryBudget::Used() {
  uint64_t counted = cached_;
  for (const Claim* claim : claims_) counted += claim->held_.bytes();
  return std::max(counted, Resident());
}

uint64_t MemoryBudget::UsedOnceGranted(const Claim& claim) {
  return Used() + claim.wanted_.bytes() - claim.held_.bytes();
}

uint64_t MemoryBudget::WorkOf(const Claim::Amount& amount) const {
  return amount.excludes_work ? options_.work_budget : amount.work;
}

bool MemoryBudget::WorkFits(const Claim& claim) const {
  if (WorkOf(claim.wanted_) == WorkOf(claim.held_)) return true;
  // Work that has not begun leaves room for the older work that is waiting.
  bool leaves_room = WorkOf(claim.held_) == 0;
  uint64_t total = WorkOf(claim.wanted_);
  for (const Claim* other : claims_) {
    if (other == &claim) {
      leaves_room = false;
    } else {
      total += WorkOf(leaves_room && other->waiting_ ? other->wanted_
                                                     : other->held_);
    }
  }
  return total <= options_.work_budget;
}

bool MemoryBudget::IsSmall(const Claim& claim) const {
  const uint64_t most = options_.budget / kOneSmallClaimDivisor;
  if (claim.wanted_.bytes() > most || claim.wanted_.excludes_work) return false;
  uint64_t total = claim.wanted_.bytes();
  for (const Claim* other : claims_) {
    if (other != &claim && other->held_.bytes() <= most)
      total += other->held_.bytes();
  }
  return total <= options_.budget / kAllSmallClaimsDivisor;
}

bool MemoryBudget::MustQueue(const Claim& claim) const {
  if (!claim.held_.empty() || claim.locks_ > 0) return false;
  for (const Claim* older : claims_) {
    if (older == &claim) break;
    if (older->waiting_ && WorkFits(*older)) return true;
  }
  return false;
}

bool MemoryBudget::IsWorthWaiting(const Claim& claim) const {
  return std::ranges::any_of(claims_, [&](const Claim* other) REQUIRES(mutex_) {
    return other != &claim && !other->waiting_ &&
           other->held_.bytes() > options_.budget / kOneSmallClaimDivisor;
  });
}

bool MemoryBudget::OverdraftIsTaken() const {
  if (overdrawn_ == nullptr || overdrawn_->held_.empty()) return false;
  // A computation ends by itself, but a stream lasts as long as its client
  // likes, and must not hold up all others.
  return overdrawn_->held_.work > 0 ||
         Clock::now() - overdrawn_since_ < options_.stream_overdraft_time;
}

bool MemoryBudget::MayOverdraw(const Claim& claim) const {
  if (overdrawn_ == &claim) return true;
  if (dropping_) return false;
  if (OverdraftIsTaken()) {
    // The overdrawn claim may be waiting for this one to finish.
    if (overdrawn_->waiting_ && !claim.held_.empty()) return true;
    if (claim.locks_ == 0) return false;
  }
  return !IsWorthWaiting(claim) || HasWaitedLong(claim);
}

bool MemoryBudget::HasWaitedLong(const Claim& claim) const {
  return Clock::now() - claim.waiting_since_ >= options_.long_wait;
}

bool MemoryBudget::CanGrant(const Claim& claim) {
  if (!WorkFits(claim)) return false;
  const uint64_t used = UsedOnceGranted(claim);
  if (used > options_.ceiling) return false;
  if (IsSmall(claim)) return true;
  if (MustQueue(claim)) return false;
  return used <= options_.budget || MayOverdraw(claim);
}

void MemoryBudget::Grant(Claim& claim) {
  ASSERT(claim.waiting_);
  if (UsedOnceGranted(claim) <= options_.budget) {
    overdrawn_ = nullptr;
  } else if (!IsSmall(claim) && !OverdraftIsTaken()) {
    overdrawn_ = &claim;
    overdrawn_since_ = Clock::now();
  }
  claim.held_ = claim.wanted_;
}

bool MemoryBudget::IsYoungestOfStuck(
    const Claim& claim, absl::FunctionRef<bool(const Claim&)> is_member) {
  size_t members = 0;
  const Claim* youngest = nullptr;
  for (const Claim* other : claims_) {
    if (other->held_.empty() || !is_member(*other)) continue;
    if (!other->waiting_ || CanGrant(*other)) return false;
    ++members;
    youngest = other;
  }
  return members > 1 && youngest == &claim;
}

bool MemoryBudget::MustGiveWay(const Claim& claim) {
  if (claim.held_.empty()) return false;
  if (IsYoungestOfStuck(claim, [](const Claim&) { return true; })) return true;
  // A holder that is not waiting here may be idle all the same, as when its
  // client has stalled. So the others must not count on it.
  const auto has_work = [&](const Claim& other) REQUIRES(mutex_) {
    return WorkOf(other.held_) > 0;
  };
  if (!WorkFits(claim) && IsYoungestOfStuck(claim, has_work)) return true;
  const auto cannot_overdraw = [&](const Claim& other) REQUIRES(mutex_) {
    return other.waiting_ &&
           (!WorkFits(other) || UsedOnceGranted(other) > options_.ceiling);
  };
  const auto exceeds_ceiling = [&](const Claim* other) REQUIRES(mutex_) {
    return other->waiting_ && WorkFits(*other) &&
           UsedOnceGranted(*other) > options_.ceiling;
  };
  return HasWaitedLong(claim) && IsYoungestOfStuck(claim, cannot_overdraw) &&
         std::ranges::any_of(claims_, exceeds_ceiling);
}

bool MemoryBudget::CanNeverFit(const Claim& claim) {
  if (claim.wanted_.bytes() > options_.ceiling) return true;
  if (Clock::now() - claim.waiting_since_ < options_.wait_before_refusal ||
      UsedOnceGranted(claim) <= options_.ceiling) {
    return false;
  }
  return std::ranges::all_of(claims_, [&](const Claim* other) REQUIRES(mutex_) {
    return other == &claim || other->held_.empty();
  });
}

absl::Status MemoryBudget::CheckDeadlock(std::string_view purpose,
                                         Claim& claim) {
  if (dropping_) return absl::OkStatus();
  if (CanNeverFit(claim)) {
    return ResourceExhausted(
        "{} needs about {} MiB, but the server uses {} MiB for other things, "
        "and has only {} MiB (--memory-budget); give it more memory",
        purpose, (claim.wanted_.bytes() >> 20) + 1,
        (Used() - claim.held_.bytes()) >> 20, options_.ceiling >> 20);
  }
  if (!MustGiveWay(claim)) return absl::OkStatus();
  claim.gave_way_ = true;
  return Unavailable(
      "other work holds the memory budget (--memory-budget); try again");
}

bool MemoryBudget::DropCache() {
  if (dropping_ || Clock::now() < next_drop_) return false;
  dropping_ = true;
  bool dropped = false;
  const absl::Cleanup finish = [&]() REQUIRES(mutex_) {
    dropping_ = false;
    next_measurement_ = {};
    if (!dropped) next_drop_ = Clock::now() + kPollInterval;
    changed_.notify_all();
  };
  dropped = mutex_.Unlocked(std::cref(options_.drop_cache));
  return dropped;
}

void MemoryBudget::AddCached(int64_t bytes) {
  const MutexLock lock(mutex_);
  ASSERT(static_cast<int64_t>(cached_) + bytes >= 0);
  cached_ += bytes;
  next_drop_ = {};
  changed_.notify_all();
}

absl::Status MemoryBudget::CheckCeiling() {
  MutexLock lock(mutex_);
  while (Resident() > options_.ceiling) {
    changed_.wait(lock, [&]() REQUIRES(mutex_) { return !dropping_; });
    next_drop_ = {};
    if (DropCache() || Resident() <= options_.ceiling) continue;
    ++refusals_;
    return ResourceExhausted(
        "the work was stopped since the server uses {} MiB, and has only {} "
        "MiB; lower --memory-budget, or give it more memory",
        Resident() >> 20, options_.ceiling >> 20);
  }
  return absl::OkStatus();
}

MemoryBudget::Usage MemoryBudget::usage() {
  const MutexLock lock(mutex_);
  Usage usage{.used = Used(), .cached = cached_, .refusals = refusals_};
  for (const Claim* claim : claims_) {
    usage.work += WorkOf(claim->held_);
    if (claim->waiting_) ++usage.waiting_claims;
  }
  return usage;
}

}  // namespace himag
