// A mutex for what can take long, such as loading a graph or running a job.

#ifndef HIMAG_SERVER_BASE_TASK_MUTEX_H_
#define HIMAG_SERVER_BASE_TASK_MUTEX_H_

#include <condition_variable>

#include "absl/status/status.h"
#include "util/mutex.h"
#include "util/status.h"

namespace himag {

// A thread stops waiting for it when its current Task should end: when the
// caller has gone, or the job is cancelled.
class ABSL_LOCKABLE TaskMutex {
 public:
  // For code that is called back under the lock, where clang cannot see that.
  void AssertHeld() ABSL_ASSERT_EXCLUSIVE_LOCK();

 private:
  friend class TaskLock;

  absl::Status Lock();
  bool TryLock();
  void Unlock();

  Mutex mutex_;
  std::condition_variable unlocked_;
  bool locked_ GUARDED_BY(mutex_) = false;
};

// Holds a TaskMutex, if it could be taken. Clang assumes that it could, so look
// at held() or status() before using what the mutex guards.
class ABSL_SCOPED_LOCKABLE TaskLock {
 public:
  explicit TaskLock(TaskMutex& mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex)
      : mutex_(mutex), status_(mutex.Lock()) {}
  // Fails at once if any thread holds `mutex`, this one included.
  TaskLock(TaskMutex& mutex, std::try_to_lock_t /*unused*/)
      ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex)
      : mutex_(mutex),
        status_(mutex.TryLock() ? absl::OkStatus() : absl::AbortedError("")) {}
  TaskLock(const TaskLock&) = delete;
  TaskLock& operator=(const TaskLock&) = delete;
  ~TaskLock() ABSL_UNLOCK_FUNCTION() {
    if (held()) mutex_.Unlock();
  }

  bool held() const { return status_.ok(); }
  const absl::Status& status() const { return status_; }

 private:
  TaskMutex& mutex_;
  const absl::Status status_;
};

}  // namespace himag

// Holds a TaskMutex until the scope ends, or returns why the wait was given up.
#define LOCK_OR_RETURN(mutex)                                       \
  const ::himag::TaskLock HIMAG_JOIN(himag_lock_, __LINE__)(mutex); \
  RETURN_IF_ERROR(HIMAG_JOIN(himag_lock_, __LINE__).status())

#endif  // HIMAG_SERVER_BASE_TASK_MUTEX_H_
