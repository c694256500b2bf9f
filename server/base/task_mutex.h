// A mutex for what can take long, such as loading a graph or running a job.

#ifndef HIMAG_SERVER_BASE_TASK_MUTEX_H_
#define HIMAG_SERVER_BASE_TASK_MUTEX_H_

#include <condition_variable>
#include <memory>
#include <mutex>

#include "absl/status/statusor.h"

namespace himag {

// A thread stops waiting for it when its current Task should end: when the
// caller has gone, or the job is cancelled.
class TaskMutex {
 public:
  struct Unlock {
    void operator()(TaskMutex* mutex) const;
  };
  // Holds the mutex, unless it is null.
  using Guard = std::unique_ptr<TaskMutex, Unlock>;

  absl::StatusOr<Guard> Lock();
  // Null if any thread holds the mutex, this one included.
  Guard TryLock();

 private:
  std::mutex mutex_;
  std::condition_variable unlocked_;
  bool locked_ = false;  // Guarded by mutex_.
};

}  // namespace himag

#endif  // HIMAG_SERVER_BASE_TASK_MUTEX_H_
