// The call or the job that a thread works for.

#ifndef HIMAG_SERVER_BASE_TASK_H_
#define HIMAG_SERVER_BASE_TASK_H_

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

#include "absl/status/status.h"
#include "server/base/memory_budget.h"

namespace himag {

// While it lasts, it is the current task of the thread that made it. That is
// how Reservation and TaskMutex, however deep in the stack, know whose memory
// they claim and when to stop waiting. Other threads may call its functions.
class Task {
 public:
  enum class Kind : uint8_t {
    kCall,  // It holds a thread of gRPC, so there are limits to its waiting.
    kJob,
  };
  // Hears what the task waits for, and returns an error if it should end.
  using Observer = std::function<absl::Status(std::string_view stage)>;

  // One wait for a lock or for memory.
  class Wait {
   public:
    // A null `task` waits for ever.
    explicit Wait(const Task* task) : task_(task) {}
    Wait(const Wait&) = delete;
    Wait& operator=(const Wait&) = delete;
    ~Wait();

    // To be called often. It fails if the task should end, or if it is a call
    // and so many others are waiting that gRPC could run out of threads.
    absl::Status Check(std::string_view stage);

   private:
    const Task* const task_;
    std::optional<MemoryBudget::Clock::time_point> start_;
    bool counted_ = false;
  };

  Task(Kind kind, MemoryBudget& memory, Observer observer);
  Task(const Task&) = delete;
  Task& operator=(const Task&) = delete;
  ~Task();

  // Null on a thread that works for neither a call nor a job.
  static Task* Current();

  // As the functions of MemoryBudget::Claim. A call that has waited too long
  // gets UNAVAILABLE.
  absl::Status GrowWork(uint64_t bytes);
  absl::Status ExcludeOtherWork();
  absl::Status AddMemory(std::string_view purpose, uint64_t bytes);

  // For TaskMutex: the current task, if any, has taken or released a lock.
  static void CountLocks(int change);

  MemoryBudget::Claim& claim() { return claim_; }

 private:
  absl::Status AwaitMemory(
      absl::FunctionRef<absl::Status(MemoryBudget::Waiting)> grow) const;

  const Kind kind_;
  const Observer observer_;
  MemoryBudget::Claim claim_;
  Task* const outer_;  // The current task before this one.
};

}  // namespace himag

#endif  // HIMAG_SERVER_BASE_TASK_H_
