// The streaming calls in progress. Each holds a thread and some memory for as
// long as its client likes, so they are counted and timed.

#ifndef HIMAG_SERVER_BASE_STREAMS_H_
#define HIMAG_SERVER_BASE_STREAMS_H_

#include <chrono>
#include <cstdint>
#include <functional>
#include <list>
#include <optional>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "server/base/options.h"
#include "server/base/reservation.h"
#include "util/mutex.h"

namespace himag {

// Thread-safe.
class Streams {
 public:
  using Clock = std::chrono::steady_clock;

  // One call, on its handler's thread. Time spent waiting for the client is
  // taken from an allowance, which starts at the stream timeout and which the
  // bytes that move fill up again. So a trickle ends as silence does.
  class Stream {
   public:
    // `abort` ends the call with an error, from another thread.
    Stream(Streams& streams, std::function<void(const absl::Status&)> abort);
    Stream(const Stream&) = delete;
    Stream& operator=(const Stream&) = delete;
    ~Stream();

    // An error if there are too many streams, or this one has been aborted.
    absl::Status status() const;

    // Calls `move`, which waits for the client and returns the bytes moved.
    absl::Status Await(absl::FunctionRef<uint64_t()> move);

    // Accounts for `bytes` more of a batch, which is held until the call ends.
    // It may wait for the memory budget.
    absl::Status Hold(uint64_t bytes);

    // Claims the memory that a message of `bytes` takes while it is sent.
    absl::Status PrepareToSend(uint64_t bytes);

   private:
    friend class Streams;

    absl::Status CountBatchBytes(uint64_t bytes);

    Streams& streams_;
    Reservation memory_;
    const std::function<void(const absl::Status&)> abort_;
    absl::Status status_ GUARDED_BY(&Streams::mutex_);
    Clock::duration allowance_ GUARDED_BY(&Streams::mutex_);
    // Set while the stream waits for its client.
    std::optional<Clock::time_point> deadline_ GUARDED_BY(&Streams::mutex_);
    uint64_t held_ GUARDED_BY(&Streams::mutex_) = 0;  // Bytes of its batch.
  };

  // `limits` must outlive it.
  explicit Streams(const Limits& limits) : limits_(limits) {}

  // Aborts the streams whose allowance has run out.
  void AbortStalled();

  size_t size() const;

 private:
  const Limits& limits_;
  mutable Mutex mutex_;
  std::list<Stream*> streams_ GUARDED_BY(mutex_);
  uint64_t held_ GUARDED_BY(mutex_) = 0;  // Bytes of all streams' batches.
};

}  // namespace himag

#endif  // HIMAG_SERVER_BASE_STREAMS_H_
