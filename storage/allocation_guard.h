// Keeps std::bad_alloc out of RocksDB, which is not exception-safe: one would
// leave a write half applied, or end the process from a background thread.
//
// The first guard installs a std::new_handler for the whole process. Outside
// RocksDB, a failed allocation still throws at once.

#ifndef HIMAG_STORAGE_ALLOCATION_GUARD_H_
#define HIMAG_STORAGE_ALLOCATION_GUARD_H_

#include <cstddef>
#include <memory>
#include <vector>

namespace himag::storage {

// Says what a failed allocation on this thread does, while the guard lasts.
// Guards nest.
class AllocationGuard {
 public:
  enum Work {
    // Our own code, called from within another guard. It throws.
    kOurs,
    // It waits a second for other threads to free memory, and then throws,
    // which RocksDB's iterators survive.
    kRead,
    // It takes the memory that was set aside, and then waits. After a minute it
    // ends the process, which loses nothing that was acknowledged. RocksDB's
    // own threads always behave so.
    kWrite,
  };

  explicit AllocationGuard(Work work);
  AllocationGuard(const AllocationGuard&) = delete;
  AllocationGuard& operator=(const AllocationGuard&) = delete;
  ~AllocationGuard();

  // Sets memory aside for allocations of `bytes` in all, of which none is above
  // `largest`. Returns false if there is not that much.
  bool SetAside(size_t bytes, size_t largest);

 private:
  static void OnFailure();

  const Work work_;
  AllocationGuard* const outer_;
  std::vector<std::unique_ptr<char[]>> set_aside_;
};

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_ALLOCATION_GUARD_H_
