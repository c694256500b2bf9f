// std::mutex and its lock, with the annotations that let clang check who holds
// it. Not absl::Mutex: TSan cannot see the locks in Debian's build of that.

#ifndef HIMAG_UTIL_MUTEX_H_
#define HIMAG_UTIL_MUTEX_H_

#include <mutex>

#include "absl/base/thread_annotations.h"
#include "absl/cleanup/cleanup.h"

// On a member: it may be used only while `mutex` is held.
#ifndef GUARDED_BY  // Older releases of Abseil define it alike.
#define GUARDED_BY(mutex) ABSL_GUARDED_BY(mutex)
#endif
// On a function or a lambda: its caller must hold the mutexes.
#define REQUIRES(...) ABSL_EXCLUSIVE_LOCKS_REQUIRED(__VA_ARGS__)

namespace himag {

class ABSL_LOCKABLE Mutex : public std::mutex {
 public:
  bool TryLock() ABSL_EXCLUSIVE_TRYLOCK_FUNCTION(true) { return try_lock(); }

  // Releases the mutex while `work` runs, and takes it again even if `work`
  // throws. Returns what `work` does.
  template <typename Work>
  auto Unlocked(Work work) REQUIRES(this) {
    unlock();
    const absl::Cleanup relock = [this] { lock(); };
    return work();
  }
};

// A std::condition_variable can wait with it.
class ABSL_SCOPED_LOCKABLE MutexLock : public std::unique_lock<std::mutex> {
 public:
  explicit MutexLock(Mutex& mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex)
      : unique_lock(mutex) {}
  MutexLock(Mutex& mutex, std::adopt_lock_t adopt) REQUIRES(mutex)
      : unique_lock(mutex, adopt) {}
  ~MutexLock() ABSL_UNLOCK_FUNCTION() {}

  void Lock() ABSL_EXCLUSIVE_LOCK_FUNCTION() { lock(); }
  void Unlock() ABSL_UNLOCK_FUNCTION() { unlock(); }
};

}  // namespace himag

#endif  // HIMAG_UTIL_MUTEX_H_
