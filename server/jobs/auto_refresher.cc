#include "server/jobs/auto_refresher.h"

#include <chrono>
#include <condition_variable>
#include <mutex>

namespace himag {

AutoRefresher::AutoRefresher(const Catalog& catalog, JobQueue& jobs)
    : catalog_(catalog),
      jobs_(jobs),
      thread_([this](const std::stop_token& stop) {
        constexpr std::chrono::milliseconds kTick(200);
        std::mutex mutex;
        std::unique_lock lock(mutex);
        std::condition_variable_any alarm;
        while (!alarm.wait_for(lock, stop, kTick,
                               [&] { return stop.stop_requested(); })) {
          StartDueJobs();
        }
      }) {}

void AutoRefresher::StartDueJobs() {
  for (const std::shared_ptr<HostedGraph>& graph : catalog_.List()) {
    const std::shared_ptr<const GraphState> state = graph->state();
    const storage::GraphRecord& record = state->record;
    if (record.auto_refresh_delay() == 0 || record.version() == 0 ||
        Now() - record.update_time() < record.auto_refresh_delay()) {
      continue;
    }
    for (const auto& [id, clustering] : state->clusterings) {
      if (!clustering.IsStale(record)) continue;
      auto& [version, recipe] =
          started_[{record.number(), clustering.record.number()}];
      if (version == record.version() &&
          SameRecipe(recipe, clustering.record.recipe()))
        continue;
      if (!jobs_.Start(graph, id, false).ok())
        continue;  // The next tick tries again.
      version = record.version();
      recipe = clustering.record.recipe();
    }
  }
}

}  // namespace himag
