// Asking the memory budget before allocating.

#ifndef HIMAG_SERVER_BASE_RESERVATION_H_
#define HIMAG_SERVER_BASE_RESERVATION_H_

#include <cstdint>
#include <string_view>
#include <utility>

#include "absl/status/status.h"

namespace himag {

class Task;

// Memory that is claimed for the thread's current Task until this is
// destroyed, which must be before the task is. Without a task it claims
// nothing. Not thread-safe.
class Reservation {
 public:
  Reservation();
  Reservation(Reservation&& other) noexcept
      : task_(other.task_), bytes_(std::exchange(other.bytes_, 0)) {}
  Reservation& operator=(Reservation&& other) noexcept {
    std::swap(task_, other.task_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Reservation();

  // Claims `bytes` more, and may wait for them. A refusal names `purpose`, such
  // as "the upload".
  absl::Status Add(std::string_view purpose, uint64_t bytes);
  // Claims what this reservation lacks of `bytes`.
  absl::Status GrowTo(std::string_view purpose, uint64_t bytes);
  // Claims what all claims of the task together lack of `bytes`, unless
  // `bytes` is negligible.
  absl::Status GrowTaskTo(std::string_view purpose, uint64_t bytes);

 private:
  Task* task_;
  uint64_t bytes_ = 0;
};

}  // namespace himag

#endif  // HIMAG_SERVER_BASE_RESERVATION_H_
