#include "storage/allocation_guard.h"

#include <sys/prctl.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <new>
#include <string_view>
#include <thread>
#include <utility>

namespace himag::storage {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::seconds;

thread_local AllocationGuard* innermost_guard = nullptr;

// Set aside for the flushes and compactions that follow the writes.
constexpr size_t kBackgroundBytes = size_t{16} << 20;
std::atomic<char*> background_memory = nullptr;

// Without one of these limits the kernel grants what is asked for.
bool AllocationsCanFail() {
  return std::ranges::any_of(std::array{RLIMIT_DATA, RLIMIT_AS},
                             [](auto resource) {
                               rlimit limit{};
                               return getrlimit(resource, &limit) == 0 &&
                                      limit.rlim_cur != RLIM_INFINITY;
                             });
}

bool IsRocksDbThread() {
  std::array<char, 17> name{};
  prctl(PR_GET_NAME, name.data());
  return std::string_view(name.data()).starts_with("rocksdb:");
}

// How long this thread's allocations have been failing without a pause.
Clock::duration TimeFailing() {
  thread_local Clock::time_point first;
  thread_local Clock::time_point last;
  const Clock::time_point now = Clock::now();
  if (now - last > seconds(1)) first = now;
  last = now;
  return now - first;
}

}  // namespace

AllocationGuard::AllocationGuard(Work work)
    : work_(work), outer_(std::exchange(innermost_guard, this)) {
  static std::once_flag installed;
  std::call_once(installed, std::set_new_handler, OnFailure);
}

AllocationGuard::~AllocationGuard() { innermost_guard = outer_; }

bool AllocationGuard::SetAside(size_t bytes, size_t largest) {
  if (!AllocationsCanFail()) return true;
  const AllocationGuard ours(kOurs);
  // In pieces, so that other threads find little to take when one is freed.
  const size_t piece = std::max(largest, size_t{2} << 20);
  try {
    if (background_memory == nullptr)
      delete[] background_memory.exchange(new char[kBackgroundBytes]);
    for (size_t held = 0; held < bytes + piece; held += piece)
      set_aside_.push_back(std::make_unique_for_overwrite<char[]>(piece));
  } catch (const std::bad_alloc&) {
    set_aside_.clear();
    return false;
  }
  return true;
}

// When this returns, the allocation is tried again.
void AllocationGuard::OnFailure() {
  AllocationGuard* const guard = innermost_guard;
  const Work unguarded = IsRocksDbThread() ? kWrite : kOurs;
  const Work work = guard != nullptr ? guard->work_ : unguarded;
  if (work == kOurs) throw std::bad_alloc();
  if (work == kRead && TimeFailing() > seconds(1)) throw std::bad_alloc();
  if (work == kWrite) {
    if (guard != nullptr && !guard->set_aside_.empty())
      return guard->set_aside_.pop_back();
    if (const char* memory = background_memory.exchange(nullptr)) {
      delete[] memory;
      return;
    }
    if (TimeFailing() > seconds(60)) {
      std::fputs("the store has had no memory for a minute\n", stderr);
      std::abort();
    }
  }
  std::this_thread::sleep_for(std::chrono::milliseconds(10));
}

}  // namespace himag::storage
