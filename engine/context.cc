#include "engine/context.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "util/status.h"

namespace himag {

absl::Status Context::Progress(std::string_view stage, double done) const {
  return observer ? observer(stage, done) : absl::OkStatus();
}

absl::Status Context::CheckMemory(std::string_view work, uint64_t bytes) const {
  if (bytes <= memory_budget) return claim ? claim(bytes) : absl::OkStatus();
  return ResourceExhausted(
      "{} needs about {} MiB, but the memory budget is {} MiB "
      "(--memory-budget)",
      work, (bytes >> 20) + 1, memory_budget >> 20);
}

absl::Status Context::CheckEdges(uint64_t edges, uint64_t bytes) const {
  if (edges > max_edges) {
    return ResourceExhausted("the graph has more than {} edges (--max-edges)",
                             max_edges);
  }
  return CheckMemory(fmt::format("a graph of {} edges or more", edges), bytes);
}

void ParallelFor(int threads, size_t tasks,
                 const std::function<void(size_t, int)>& body) {
  std::atomic<size_t> next = 0;
  std::once_flag thrown;
  std::exception_ptr exception;  // In practice, std::bad_alloc.
  const auto work = [&](int worker) {
    try {
      for (size_t task = next++; task < tasks; task = next++) {
        body(task, worker);
      }
    } catch (...) {
      next = tasks;
      std::call_once(thrown, [&] { exception = std::current_exception(); });
    }
  };
  {
    std::vector<std::jthread> helpers;
    const int workers = static_cast<int>(std::min<size_t>(threads, tasks));
    for (int worker = 1; worker < workers; ++worker) {
      helpers.emplace_back(work, worker);
    }
    work(0);
  }
  if (exception) std::rethrow_exception(exception);
}

absl::Status ParallelFor(const Context& context, std::string_view stage,
                         size_t tasks,
                         const std::function<absl::Status(size_t, int)>& body) {
  std::atomic<bool> failed = false;
  absl::Status first_error;
  ParallelFor(context.threads, tasks, [&](size_t task, int worker) {
    if (failed) return;
    absl::Status status = context.Progress(
        stage, static_cast<double>(task) / static_cast<double>(tasks));
    if (status.ok()) status = body(task, worker);
    if (!status.ok() && !failed.exchange(true)) first_error = status;
  });
  return first_error;
}

void InParallel(int threads, const std::function<void()>& first,
                const std::function<void()>& second) {
  ParallelFor(threads, 2, [&](size_t task, int /*worker*/) {
    (task == 0 ? first : second)();
  });
}

}  // namespace himag
