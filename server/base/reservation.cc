#include "server/base/reservation.h"

#include <algorithm>

#include "server/base/task.h"
#include "util/status.h"

namespace himag {

Reservation::Reservation() : task_(Task::Current()) {}

Reservation::~Reservation() {
  if (bytes_ > 0) task_->claim().Release(bytes_);
}

absl::Status Reservation::Add(std::string_view purpose, uint64_t bytes) {
  if (task_ == nullptr || bytes == 0) return absl::OkStatus();
  RETURN_IF_ERROR(task_->AddMemory(purpose, bytes));
  bytes_ += bytes;
  return absl::OkStatus();
}

absl::Status Reservation::GrowTo(std::string_view purpose, uint64_t bytes) {
  return Add(purpose, bytes - std::min(bytes, bytes_));
}

absl::Status Reservation::GrowTaskTo(std::string_view purpose, uint64_t bytes) {
  // A small change, such as one that cancels a job, must never wait.
  constexpr uint64_t kNegligible = 1 << 20;
  if (task_ == nullptr || bytes < kNegligible) return absl::OkStatus();
  return Add(purpose, bytes - std::min(bytes, task_->claim().bytes()));
}

}  // namespace himag
