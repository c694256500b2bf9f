// Whether queries are coming fast.

#ifndef HIMAG_SERVER_JOBS_QUERY_LOAD_H_
#define HIMAG_SERVER_JOBS_QUERY_LOAD_H_

#include <atomic>
#include <cstdint>

#include "server/graphs/state.h"

namespace himag {

// Thread-safe, and cheap enough for every call.
class QueryLoad {
 public:
  void Count() {
    if (++queries_ % kPerSecond != 0) return;
    const int64_t now = Now();
    if (now - last_round_.exchange(now) < kSecond) heavy_until_ = now + kSecond;
  }

  bool IsHeavy() const { return Now() < heavy_until_; }

 private:
  static constexpr uint64_t kPerSecond = 100;
  static constexpr int64_t kSecond = 1'000'000;

  std::atomic<uint64_t> queries_ = 0;
  std::atomic<int64_t> last_round_ = 0;
  std::atomic<int64_t> heavy_until_ = 0;
};

}  // namespace himag

#endif  // HIMAG_SERVER_JOBS_QUERY_LOAD_H_
