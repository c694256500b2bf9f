#include "server/jobs/auto_refresher.h"

#include <algorithm>
#include <chrono>

#include "server/base/ticker.h"
#include "util/assert.h"

namespace himag {
namespace {

// Changes that never pause put a refresh off for at most this many delays.
constexpr int64_t kMostDelays = 5;

// In microseconds: 1 s after the first failure, 2 s after the second, and so on
// up to about 17 minutes.
int64_t PauseAfter(uint32_t failures) {
  constexpr int64_t kFirstPause = 1'000'000;
  constexpr uint32_t kMostDoublings = 10;
  ASSERT(failures > 0);
  return kFirstPause << std::min(failures - 1, kMostDoublings);
}

}  // namespace

AutoRefresher::AutoRefresher(const Catalog& catalog, JobQueue& jobs)
    : catalog_(catalog),
      jobs_(jobs),
      thread_(
          Every(std::chrono::milliseconds(200), [this] { StartDueJobs(); })) {}

bool AutoRefresher::IsDue(const HostedGraph& graph,
                          const storage::GraphRecord& record,
                          const storage::ClusteringRecord& clustering,
                          Progress& progress) {
  const int64_t now = Now();
  if (!progress.job || progress.version != record.version() ||
      !SameSettings(progress.settings, clustering.settings())) {
    if (!progress.changed_since) progress.changed_since = now;
    const int64_t delay = record.auto_refresh_delay();
    return now - record.update_time() >= delay ||
           (now - *progress.changed_since) / kMostDelays >= delay;
  }
  const uint32_t failures = jobs_.FailuresInARow(graph, clustering.id());
  if (failures == 0) return false;
  // A job that someone has cancelled is not started again.
  const absl::StatusOr<JobStatus> last = jobs_.Get(graph, *progress.job);
  if (!last.ok()) return absl::IsNotFound(last.status());
  return last->record.state() == storage::JobRecord::FAILED &&
         now - last->record.end_time() >= PauseAfter(failures);
}

void AutoRefresher::StartDueJobs() {
  // Clusterings that are fresh or deleted are left behind in here.
  auto known = std::exchange(stale_, {});
  for (const std::shared_ptr<HostedGraph>& graph : catalog_.List()) {
    const std::shared_ptr<const GraphState> state = graph->state();
    const storage::GraphRecord& record = state->record;
    if (record.auto_refresh_delay() == 0 || record.version() == 0) continue;
    for (const auto& [id, clustering] : state->clusterings) {
      if (!clustering.IsStale(record)) continue;
      const std::pair key(record.number(), clustering.record.number());
      Progress& progress = stale_[key];
      progress = std::move(known[key]);
      if (!IsDue(*graph, record, clustering.record, progress)) continue;
      const absl::StatusOr<JobStatus> job = jobs_.Start(graph, id, false);
      if (!job.ok()) continue;  // The next tick tries again.
      progress = {.job = job->record.number(),
                  .version = record.version(),
                  .settings = clustering.record.settings()};
    }
  }
}

}  // namespace himag
