#include "server/base/streams.h"

#include <algorithm>

#include "util/assert.h"
#include "util/status.h"

namespace himag {
namespace {

// What a byte earns. It makes 10 kB/s the slowest that can go on for ever.
constexpr std::chrono::microseconds kTimePerByte(100);

}  // namespace

Streams::Stream::Stream(Streams& streams,
                        std::function<void(const absl::Status&)> abort)
    : streams_(streams),
      abort_(std::move(abort)),
      allowance_(streams.limits_.stream_timeout) {
  const MutexLock lock(streams_.mutex_);
  if (streams_.streams_.size() < streams_.limits_.max_streams) {
    streams_.streams_.push_back(this);
  } else {
    status_ =
        Unavailable("{} streams are open, which is the limit (--max-streams)",
                    streams_.limits_.max_streams);
  }
}

Streams::Stream::~Stream() {
  const MutexLock lock(streams_.mutex_);
  streams_.streams_.remove(this);
  ASSERT(held_ <= streams_.held_);
  streams_.held_ -= held_;
}

absl::Status Streams::Stream::status() const {
  const MutexLock lock(streams_.mutex_);
  return status_;
}

absl::Status Streams::Stream::Await(absl::FunctionRef<uint64_t()> move) {
  const MutexLock lock(streams_.mutex_);
  const Clock::time_point deadline = Clock::now() + allowance_;
  deadline_ = deadline;
  const auto bytes = static_cast<int64_t>(streams_.mutex_.Unlocked(move));
  allowance_ =
      std::min<Clock::duration>(deadline - Clock::now() + bytes * kTimePerByte,
                                streams_.limits_.stream_timeout);
  deadline_.reset();
  return status_;
}

absl::Status Streams::Stream::Hold(uint64_t bytes) {
  // The batch, the transaction while it grows, RocksDB's copy, and the graph's.
  constexpr uint64_t kCopies = 5;
  RETURN_IF_ERROR(CountBatchBytes(bytes));
  return memory_.Add("the upload", kCopies * bytes);
}

absl::Status Streams::Stream::PrepareToSend(uint64_t bytes) {
  // The message as objects, which are larger than its bytes, and gRPC's copy.
  constexpr uint64_t kCopies = 4;
  // Messages such as a job's progress must get through when memory is short.
  constexpr uint64_t kLeastClaimed = 64 << 10;
  if (bytes < kLeastClaimed) return absl::OkStatus();
  // Rounded, so that the first message of a stream claims for all.
  return memory_.GrowTo("the reply",
                        kCopies * (bytes / kLeastClaimed + 1) * kLeastClaimed);
}

absl::Status Streams::Stream::CountBatchBytes(uint64_t bytes) {
  const uint64_t limit = streams_.limits_.max_batch_bytes;
  const MutexLock lock(streams_.mutex_);
  held_ += bytes;
  streams_.held_ += bytes;
  if (held_ > limit) {
    return ResourceExhausted(
        "the batch has more than {} bytes (--max-batch-bytes); send it as "
        "several",
        limit);
  }
  if (streams_.held_ / 2 <= limit) return absl::OkStatus();
  return Unavailable(
      "the uploads in progress hold more than twice {} bytes "
      "(--max-batch-bytes); try again",
      limit);
}

void Streams::AbortStalled() {
  const MutexLock lock(mutex_);
  const Clock::time_point now = Clock::now();
  for (Stream* stream : streams_) {
    if (!stream->status_.ok() || stream->deadline_.value_or(now) >= now) {
      continue;
    }
    stream->status_ = absl::DeadlineExceededError(fmt::format(
        "the client kept the stream waiting for {} s (--stream-timeout)",
        limits_.stream_timeout.count()));
    stream->abort_(stream->status_);
  }
}

size_t Streams::size() const {
  const MutexLock lock(mutex_);
  return streams_.size();
}

}  // namespace himag
