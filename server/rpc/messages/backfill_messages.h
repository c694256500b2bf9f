// A backfill's task and result as messages, for the server and for the workers.

#ifndef HIMAG_SERVER_RPC_MESSAGES_BACKFILL_MESSAGES_H_
#define HIMAG_SERVER_RPC_MESSAGES_BACKFILL_MESSAGES_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "himag/v1/backfill.pb.h"
#include "server/jobs/backfill.h"

namespace himag {

// Each calls `send` with one part after the other, and at least once. A part is
// about a megabyte at most, and `send` may take its content.
absl::Status SendTask(
    const JoinTask& task,
    absl::FunctionRef<absl::Status(v1::BackfillTask& part)> send);
absl::Status SendResult(
    const ReducedGraph& result,
    absl::FunctionRef<absl::Status(v1::BackfillResult& part, bool last)> send);

// Puts a task together again.
class TaskReader {
 public:
  absl::Status Add(const v1::BackfillTask& part);

  // Set once the last part has been added.
  std::optional<JoinTask>& task() { return task_; }

 private:
  std::vector<uint32_t> tag_weights_;
  TagSets sets_;
  std::vector<uint32_t> twins_;
  std::optional<JoinTask> task_;
};

// Appends `part` to `result`. It checks only the lengths of the lists.
absl::Status ReadResult(const v1::BackfillResult& part, ResultParts& result);

}  // namespace himag

#endif  // HIMAG_SERVER_RPC_MESSAGES_BACKFILL_MESSAGES_H_
