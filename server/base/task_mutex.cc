#include "server/base/task_mutex.h"

#include <chrono>
#include <utility>

#include "server/base/task.h"
#include "util/assert.h"

namespace himag {

void TaskMutex::AssertHeld() {
  const MutexLock lock(mutex_);
  ASSERT(locked_);
}

absl::Status TaskMutex::Lock() {
  constexpr std::chrono::milliseconds kPollInterval(100);
  Task::Wait wait(Task::Current());
  const auto is_free = [&]() REQUIRES(mutex_) { return !locked_; };
  MutexLock lock(mutex_);
  while (!unlocked_.wait_for(lock, kPollInterval, is_free)) {
    lock.Unlock();
    RETURN_IF_ERROR(wait.Check("waiting for other work on the graph"));
    lock.Lock();
  }
  locked_ = true;
  Task::CountLocks(1);
  return absl::OkStatus();
}

bool TaskMutex::TryLock() {
  const MutexLock lock(mutex_);
  if (std::exchange(locked_, true)) return false;
  Task::CountLocks(1);
  return true;
}

void TaskMutex::Unlock() {
  Task::CountLocks(-1);
  const MutexLock lock(mutex_);
  ASSERT(locked_);
  locked_ = false;
  unlocked_.notify_one();
}

}  // namespace himag
