#include "server/base/task_mutex.h"

#include <chrono>
#include <utility>

#include "server/base/task.h"
#include "util/status.h"

namespace himag {

void TaskMutex::Unlock::operator()(TaskMutex* mutex) const {
  Task::CountLocks(-1);
  const std::lock_guard lock(mutex->mutex_);
  mutex->locked_ = false;
  mutex->unlocked_.notify_one();
}

absl::StatusOr<TaskMutex::Guard> TaskMutex::Lock() {
  constexpr std::chrono::milliseconds kPollInterval(100);
  Task::Wait wait(Task::Current());
  std::unique_lock lock(mutex_);
  while (!unlocked_.wait_for(lock, kPollInterval, [&] { return !locked_; })) {
    lock.unlock();
    RETURN_IF_ERROR(wait.Check("waiting for other work on the graph"));
    lock.lock();
  }
  locked_ = true;
  Task::CountLocks(1);
  return Guard(this);
}

TaskMutex::Guard TaskMutex::TryLock() {
  const std::lock_guard lock(mutex_);
  if (std::exchange(locked_, true)) return nullptr;
  Task::CountLocks(1);
  return Guard(this);
}

}  // namespace himag
