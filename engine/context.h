// What long work may use, and how it is watched and stopped.

#ifndef HIMAG_ENGINE_CONTEXT_H_
#define HIMAG_ENGINE_CONTEXT_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <string_view>

#include "absl/status/status.h"

namespace himag {

struct Context {
  int threads = 1;
  uint64_t memory_budget = std::numeric_limits<uint64_t>::max();  // In bytes.
  // The most edges that a graph may have, after grouping twins.
  uint64_t max_edges = std::numeric_limits<uint64_t>::max();
  // Hears of progress, from any thread, and returns an error to stop the work.
  std::function<absl::Status(std::string_view stage, double done)> observer;
  // Where work shares its budget, this hears how many bytes it needs in all. It
  // may wait for them, or return an error to stop the work.
  std::function<absl::Status(uint64_t bytes)> claim;

  // Checks the same limits, but claims and reports nothing.
  Context OnlyLimits() const {
    return {.memory_budget = memory_budget, .max_edges = max_edges};
  }

  // Reports that the share `done` of `stage` is finished. Work calls this many
  // times a second, and gives up with the error if there is one.
  absl::Status Progress(std::string_view stage, double done) const;

  // RESOURCE_EXHAUSTED, with both figures, if `work` needs more `bytes` than
  // the budget.
  absl::Status CheckMemory(std::string_view work, uint64_t bytes) const;

  // RESOURCE_EXHAUSTED if a graph of at least `edges`, which need `bytes`,
  // exceeds max_edges or the budget.
  absl::Status CheckEdges(uint64_t edges, uint64_t bytes) const;
};

// Calls `body(task, worker)` once for each task below `tasks`, on up to
// `threads` threads, and waits for them. Tasks start in order. `worker` is
// below `threads`, and no two calls have the same one at the same time.
//
// Each call starts its own threads, so they have the caller's priority, as
// those of a pool would not. An exception in `body` reaches the caller.
void ParallelFor(int threads, size_t tasks,
                 const std::function<void(size_t task, int worker)>& body);

// A ParallelFor() on the threads of `context`, which reports progress as
// `stage`, and starts no task after an error.
absl::Status ParallelFor(
    const Context& context, std::string_view stage, size_t tasks,
    const std::function<absl::Status(size_t task, int worker)>& body);

// Runs `first` and `second`, side by side if there are two `threads` or more.
void InParallel(int threads, const std::function<void()>& first,
                const std::function<void()>& second);

}  // namespace himag

#endif  // HIMAG_ENGINE_CONTEXT_H_
