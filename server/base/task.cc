#include "server/base/task.h"

#include <atomic>
#include <utility>

#include "util/status.h"

namespace himag {
namespace {

using Clock = MemoryBudget::Clock;

constexpr std::chrono::seconds kLongestWaitForMemory(30);
// A wait counts as long from here on. The daemon has 512 threads for unary
// calls, and some must stay free for those that would end the waiting.
constexpr std::chrono::seconds kLongWait(1);
constexpr int kMostLongWaits = 384;

thread_local Task* current_task = nullptr;
std::atomic<int> long_waits = 0;

}  // namespace

Task::Wait::~Wait() {
  if (counted_) --long_waits;
}

absl::Status Task::Wait::Check(std::string_view stage) {
  if (task_ == nullptr) return absl::OkStatus();
  RETURN_IF_ERROR(task_->observer_(stage));
  if (!start_) start_ = Clock::now();
  if (task_->kind_ == Kind::kJob || counted_ ||
      Clock::now() - *start_ < kLongWait) {
    return absl::OkStatus();
  }
  counted_ = true;
  if (++long_waits <= kMostLongWaits) return absl::OkStatus();
  return Unavailable("the call is {}, and {} others are waiting; try again",
                     stage, kMostLongWaits);
}

Task::Task(Kind kind, MemoryBudget& memory, Observer observer)
    : kind_(kind),
      observer_(std::move(observer)),
      claim_(memory),
      outer_(std::exchange(current_task, this)) {}

Task::~Task() { current_task = outer_; }

Task* Task::Current() { return current_task; }

void Task::CountLocks(int change) {
  // A job holds its graph's lock throughout, and those who wait for that lock
  // hold no memory.
  if (current_task != nullptr && current_task->kind_ == Kind::kCall)
    current_task->claim_.CountLocks(change);
}

absl::Status Task::AwaitMemory(
    absl::FunctionRef<absl::Status(MemoryBudget::Waiting)> grow) const {
  const Clock::time_point deadline = Clock::now() + kLongestWaitForMemory;
  Wait wait(this);
  return grow([&] {
    RETURN_IF_ERROR(wait.Check("waiting for memory"));
    if (kind_ == Kind::kJob || Clock::now() < deadline) return absl::OkStatus();
    return Unavailable(
        "other work has held the memory budget (--memory-budget) for {} s; try "
        "again",
        kLongestWaitForMemory.count());
  });
}

absl::Status Task::GrowWork(uint64_t bytes) {
  return AwaitMemory([&](MemoryBudget::Waiting waiting) {
    return claim_.GrowWork(bytes, waiting);
  });
}

absl::Status Task::ExcludeOtherWork() {
  return AwaitMemory([&](MemoryBudget::Waiting waiting) {
    return claim_.ExcludeOtherWork(waiting);
  });
}

absl::Status Task::AddMemory(std::string_view purpose, uint64_t bytes) {
  return AwaitMemory([&](MemoryBudget::Waiting waiting) {
    return claim_.Add(purpose, bytes, waiting);
  });
}

}  // namespace himag
