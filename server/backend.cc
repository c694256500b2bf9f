#include "server/backend.h"

#include "absl/strings/ascii.h"
#include "server/base/address_space.h"
#include "server/base/log.h"
#include "server/base/memory_budget.h"
#include "server/base/ticker.h"
#include "server/graphs/caches.h"
#include "util/status.h"

namespace himag {
namespace {

using storage::JobRecord;

void LogJob(const HostedGraph& graph, const JobRecord& job) {
  Log(job.state() == JobRecord::FAILED ? Severity::kError : Severity::kInfo,
      "job ended",
      {{"graph", graph.id()},
       {"clustering", job.clustering_id()},
       {"job", job.number()},
       {"state", absl::AsciiStrToLower(JobRecord::State_Name(job.state()))},
       {"seconds", job.run_duration() / 1e6},
       {"error", job.error_message()}});
}

// Logs `now` if it differs in kind from `before`, which it then becomes.
void LogChange(const absl::Status& now, absl::Status& before,
               std::string_view broken, std::string_view mended) {
  if (now.code() == before.code()) return;
  before = now;
  if (now.ok()) return Log(Severity::kInfo, mended);
  Log(Severity::kError, broken, {{"error", MessageOf(now)}});
}

// The program itself needs much of this. A lower --memory-budget limits only
// the algorithms.
constexpr uint64_t kLeastBudget = uint64_t{256} << 20;

uint64_t WholeBudget(const Limits& limits) {
  return std::max(limits.memory_budget,
                  std::min(kLeastBudget, AvailableMemory() / 4 * 3));
}

uint64_t Ceiling(const Limits& limits) {
  return std::max(MemoryCeiling(), WholeBudget(limits));
}

// The resident memory, unless the process is nearer to the end of its address
// space than to `ceiling`. It then counts as being that near to the ceiling.
uint64_t MeasureProcess(uint64_t ceiling) {
  const int64_t by_address_space =
      static_cast<int64_t>(ceiling) - SpareAddressSpace();
  return std::max<int64_t>(static_cast<int64_t>(ResidentMemory()),
                           by_address_space);
}

// RocksDB's part of the budget.
uint64_t StoreBytes(const Limits& limits) {
  return std::min(WholeBudget(limits) / 8,
                  storage::DatabaseOptions().memory_bytes);
}

// For how long a graph may be idle before it leaves memory.
std::chrono::seconds IdleTimeout(const ServiceOptions& options) {
  constexpr std::chrono::seconds kWhenShort(5);
  return ResidentMemory() > options.limits.memory_budget
             ? std::min(kWhenShort, options.idle_timeout)
             : options.idle_timeout;
}

}  // namespace

Backend::Backend(ServiceOptions options)
    : options_(std::move(options)),
      authenticator_(options_.tokens_file),
      streams_(options_.limits),
      memory_(std::make_unique<MemoryBudget>(MemoryBudget::Options{
          .budget = WholeBudget(limits()),
          .work_budget = limits().memory_budget,
          .ceiling = Ceiling(limits()),
          .measure_resident =
              [ceiling = Ceiling(limits())] { return MeasureProcess(ceiling); },
          .drop_cache = [this] { return DropOneCache(catalog()); }})) {
  memory_->AddCached(static_cast<int64_t>(StoreBytes(limits())));
}

Backend::~Backend() = default;

absl::StatusOr<std::unique_ptr<Backend>> Backend::Open(
    const ServiceOptions& options) {
  std::unique_ptr<Backend> backend(new Backend(options));
  RETURN_IF_ERROR(backend->authenticator_.Reload());
  ASSIGN_OR_RETURN(
      backend->database_,
      storage::Database::Open({.path = options.data_dir,
                               .memory_bytes = StoreBytes(options.limits),
                               .drop_torn_write = options.drop_torn_write}));
  if (const std::string& lost = backend->database_->dropped_write();
      !lost.empty()) {
    Log(Severity::kWarning, "dropped a torn write", {{"lost", lost}});
  }
  ASSIGN_OR_RETURN(backend->catalog_,
                   Catalog::Open(*backend->database_, backend->memory()));
  backend->jobs_.emplace(backend->options_, backend->memory(),
                         [&metrics = backend->metrics_](
                             const HostedGraph& graph, const JobRecord& job) {
                           metrics.RecordJob(job);
                           LogJob(graph, job);
                         });
  if (options.daemon) RETURN_IF_ERROR(backend->StartUpkeep());
  return backend;
}

absl::Status Backend::StartUpkeep() {
  using std::chrono::milliseconds;
  for (const auto& graph : catalog().List()) {
    RETURN_IF_ERROR(jobs().Resume(graph));
  }
  auto_refresher_.emplace(catalog(), jobs());
  // Apart, since the second may wait for the disk.
  upkeep_.push_back(
      Every(milliseconds(250), [this, tokens = absl::Status()]() mutable {
        streams_.AbortStalled();
        LogChange(authenticator_.Reload(), tokens,
                  "the old tokens stay in force",
                  "the tokens file is valid again");
      }));
  upkeep_.push_back(
      Every(milliseconds(500), [this, store = absl::Status()]() mutable {
        LogChange(database_->fault(), store, "the store takes no writes",
                  "the store takes writes again");
        if (database_->Recover().ok()) jobs().SaveEnds();
        UnloadIdleGraphs(catalog(), IdleTimeout(options_));
      }));
  // A store that is written little would otherwise keep erased posts for
  // months.
  upkeep_.push_back(Every(std::chrono::hours(24),
                          [this] { database_->Flush().IgnoreError(); }));
  return absl::OkStatus();
}

void Backend::StopJobs() {
  auto_refresher_.reset();
  jobs_->Stop();
}

}  // namespace himag
