#include "server/graphs/hosted_graph.h"

#include "absl/cleanup/cleanup.h"
#include "server/base/memory_budget.h"
#include "server/base/reservation.h"
#include "server/graphs/footprint.h"
#include "server/graphs/unmeasured_changes.h"
#include "storage/result_store.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag {
namespace {

// Arrays that grow while they are loaded exist twice for a moment.
constexpr uint64_t kCopiesWhileLoading = 2;

}  // namespace

HostedGraph::HostedGraph(storage::Database& database, MemoryBudget& memory,
                         GraphState state)
    : id_(state.record.id()),
      number_(state.record.number()),
      store_(database, number_),
      memory_(memory),
      published_{std::make_shared<const GraphState>(std::move(state))},
      data_bytes_(DataBytes(published_.state->record.logs())) {}

HostedGraph::~HostedGraph() {
  memory_.AddCached(-static_cast<int64_t>(counted_bytes_));
}

absl::StatusOr<std::shared_ptr<HostedGraph>> HostedGraph::Open(
    storage::Database& database, MemoryBudget& memory,
    storage::GraphRecord record) {
  const storage::GraphStore store(database, record.number());
  GraphState state;
  ASSIGN_OR_RETURN(SimilaritySettings similarity,
                   store.GetSimilarity(record.similarity_version()));
  state.similarity =
      std::make_shared<SimilaritySettings>(std::move(similarity));
  state.record = std::move(record);
  ASSIGN_OR_RETURN(state.links, store.GetLinkState());
  ASSIGN_OR_RETURN(Curation curation, LoadCuration(store));
  state.curation = std::make_shared<Curation>(std::move(curation));
  ASSIGN_OR_RETURN(const auto clusterings, store.ListClusterings());
  for (const storage::ClusteringRecord& clustering : clusterings) {
    ASSIGN_OR_RETURN(
        auto snapshots,
        storage::ResultStore(store, clustering.number()).ListSnapshots());
    state.clusterings[clustering.id()] = {clustering, std::move(snapshots)};
  }
  return std::make_shared<HostedGraph>(database, memory, std::move(state));
}

std::shared_ptr<const GraphState> HostedGraph::state() const {
  const MutexLock lock(mutex_);
  return published_.state;
}

PinnedGraph HostedGraph::published() const {
  const MutexLock lock(mutex_);
  return published_;
}

absl::Status HostedGraph::CheckExists() const {
  return deleted_ ? NotFound("graph {} has been deleted", Quoted(id_))
                  : absl::OkStatus();
}

absl::StatusOr<PinnedGraph> HostedGraph::Pin() {
  if (const MutexLock lock(mutex_); published_.data != nullptr) {
    last_use_ = Clock::now();
    return published_;
  }
  // Claimed before the lock is taken, so that the wait holds up no writer.
  Reservation memory;
  RETURN_IF_ERROR(memory.Add("loading graph " + Quoted(id_),
                             kCopiesWhileLoading * data_bytes()));
  LOCK_OR_RETURN(write_mutex_);
  return Load();
}

absl::StatusOr<PinnedGraph> HostedGraph::Load() {
  RETURN_IF_ERROR(CheckExists());
  std::shared_ptr<const GraphData> data = published().data;
  Reservation memory;
  if (data == nullptr) {
    RETURN_IF_ERROR(memory.GrowTaskTo("loading graph " + Quoted(id_),
                                      kCopiesWhileLoading * data_bytes()));
    const storage::LogSizes sizes = state()->record.logs();
    auto loaded = std::make_shared<GraphData>();
    ASSIGN_OR_RETURN(loaded->nodes, store_.LoadNodes(sizes));
    ASSIGN_OR_RETURN(loaded->edges, store_.LoadEdges(sizes));
    data = std::move(loaded);
  }
  const MutexLock lock(mutex_);
  published_.data = std::move(data);
  last_use_ = Clock::now();
  CountMemory();
  return published_;
}

absl::StatusOr<PinnedLinks> HostedGraph::PinLinks(
    std::string_view clustering_id) {
  ASSIGN_OR_RETURN(const PinnedGraph keep_loaded, Pin());
  // With writers held off, the store has the links of the published state.
  LOCK_OR_RETURN(write_mutex_);
  ASSIGN_OR_RETURN(PinnedGraph graph, Load());
  return link_readers_.Pin(store_, std::move(graph), clustering_id);
}

bool HostedGraph::loaded() const {
  const MutexLock lock(mutex_);
  return published_.data != nullptr;
}

uint64_t HostedGraph::data_bytes() const {
  const MutexLock lock(mutex_);
  return data_bytes_;
}

HostedGraph::Clock::time_point HostedGraph::last_use() const {
  const MutexLock lock(mutex_);
  return last_use_;
}

void HostedGraph::CountMemory() {
  uint64_t bytes = refresh_cache_bytes_ + views_.bytes();
  if (published_.data != nullptr) {
    data_bytes_ = BytesOf(*published_.data);
    bytes += data_bytes_;
  }
  if (bytes == counted_bytes_) return;
  memory_.AddCached(static_cast<int64_t>(bytes - counted_bytes_));
  counted_bytes_ = bytes;
}

void HostedGraph::CountRefreshCache() {
  const uint64_t bytes = BytesOf(refresh_cache_);
  const MutexLock lock(mutex_);
  refresh_cache_bytes_ = bytes;
  CountMemory();
}

void HostedGraph::TrimRefreshCache() {
  const std::shared_ptr<const GraphState> now = state();
  const auto is_deleted = [&](const auto& entry) {
    return now->ClusteringNumbered(entry.first) == nullptr;
  };
  std::erase_if(refresh_cache_.method_edges, is_deleted);
  std::erase_if(refresh_cache_.own_links, is_deleted);
  CountRefreshCache();
}

bool HostedGraph::DropUnused() {
  if (const MutexLock lock(mutex_);
      published_.data == nullptr && counted_bytes_ == 0) {
    return false;
  }
  const TaskLock working(work_mutex_, std::try_to_lock);
  if (working.held()) refresh_cache_ = {};
  const TaskLock writing(write_mutex_, std::try_to_lock);

  // Declared before the lock, so that they are freed outside it.
  std::shared_ptr<const GraphData> data;
  Views views;
  const MutexLock lock(mutex_);
  if (working.held()) refresh_cache_bytes_ = 0;
  views = views_.TakeUnused();
  // A view shares the data, and so does a job, even of an earlier version.
  if (working.held() && writing.held() && views_.empty() &&
      published_.data.use_count() == 1) {
    data.swap(published_.data);
  }
  const uint64_t before = counted_bytes_;
  CountMemory();
  return data != nullptr || counted_bytes_ < before;
}

absl::StatusOr<std::shared_ptr<const SnapshotView>> HostedGraph::View(
    const ClusteringState& clustering,
    const storage::SnapshotRecord& snapshot) {
  return View(clustering, snapshot, PostsVersion::Of(snapshot));
}

absl::StatusOr<std::shared_ptr<const SnapshotView>> HostedGraph::View(
    const ClusteringState& clustering, const storage::SnapshotRecord& snapshot,
    PostsVersion posts) {
  ASSERT(snapshot.logs().revisions() <= posts.revisions);
  MutexLock lock(mutex_);
  last_use_ = Clock::now();
  if (auto kept =
          views_.Find(clustering.record.number(), snapshot.number(), posts))
    return kept;
  const uint64_t purges = purges_;
  lock.Unlock();

  Reservation memory;
  RETURN_IF_ERROR(memory.Add("loading a snapshot of graph " + Quoted(id_),
                             kCopiesWhileLoading * ViewBytes(snapshot, posts)));
  ASSIGN_OR_RETURN(const PinnedGraph pinned, Pin());
  const storage::ResultStore results(store_, clustering.record.number());
  SnapshotView::Parts parts{clustering.record.number(), snapshot};
  if (snapshot.number() != 0) {
    ASSIGN_OR_RETURN(parts.lineage, results.GetLineage(snapshot));
    RETURN_IF_ERROR(CompleteChanges(store_, clustering, snapshot,
                                    pinned.data->nodes, parts.lineage));
    ASSIGN_OR_RETURN(parts.hierarchy, results.GetHierarchy(snapshot));
    ASSIGN_OR_RETURN(parts.assignments, results.GetAssignments(snapshot));
  }
  if (posts != PostsVersion::Of(snapshot)) parts.later_posts = posts;
  parts.nodes = pinned.data->nodes.AsOf(posts.revisions);
  parts.similarity = pinned.state->similarity;
  if (posts.similarity_version != pinned.state->record.similarity_version()) {
    ASSIGN_OR_RETURN(SimilaritySettings old,
                     store_.GetSimilarity(posts.similarity_version));
    parts.similarity = std::make_shared<SimilaritySettings>(std::move(old));
  }
  auto view = std::make_shared<const SnapshotView>(std::move(parts));
  Views views = {view};
  lock.Lock();
  // After a purge it may show what has been erased, so it is not kept.
  if (purges == purges_) views_.Exchange(*published_.state, views);
  CountMemory();
  lock.Unlock();
  return view;
}

absl::Status HostedGraph::Update(
    absl::FunctionRef<absl::Status(GraphTransaction&)> change) {
  LOCK_OR_RETURN(write_mutex_);
  return UpdateLocked(change);
}

absl::Status HostedGraph::UpdateLocked(
    absl::FunctionRef<absl::Status(GraphTransaction&)> change) {
  RETURN_IF_ERROR(CheckExists());
  GraphTransaction transaction(*this);
  RETURN_IF_ERROR(change(transaction));
  if (transaction.dry_run) return absl::OkStatus();
  const std::shared_ptr<const GraphState> before = state();
  ASSERT(before->record.version() <= transaction.state.record.version());
  if (before->record.version() != transaction.state.record.version())
    store_.PutVersion(before->record, transaction.writes);
  storage::GraphStore::PutGraph(transaction.state.record, transaction.writes);
  Reservation memory;  // For the writes, and RocksDB's copy of them.
  RETURN_IF_ERROR(memory.GrowTaskTo("the change to graph " + Quoted(id_),
                                    2 * transaction.writes.bytes()));
  link_readers_.Detach(*before, &transaction.state);

  // Nothing is allocated after the write, or the disk could get ahead of
  // memory.
  const auto after =
      std::make_shared<const GraphState>(std::move(transaction.state));
  Views views;
  if (transaction.snapshot != nullptr)
    views.push_back(std::move(transaction.snapshot));
  RETURN_IF_ERROR(store_.database().Write(transaction.writes));

  const PinnedGraph old = published();  // So that it is freed outside the lock.
  {
    const MutexLock lock(mutex_);
    published_.state = after;
    if (transaction.new_data_ != nullptr)
      published_.data = std::move(transaction.new_data_);
    views_.Exchange(*after, views);
    CountMemory();
  }
  if (after->clusterings.size() < before->clusterings.size()) {
    // Work that is under way trims the refresh cache when it ends.
    const TaskLock working(work_mutex_, std::try_to_lock);
    if (working.held()) TrimRefreshCache();
  }
  return absl::OkStatus();
}

absl::Status HostedGraph::Inspect(absl::FunctionRef<absl::Status()> read) {
  LOCK_OR_RETURN(write_mutex_);
  RETURN_IF_ERROR(CheckExists());
  return read();
}

absl::Status HostedGraph::Work(
    absl::FunctionRef<absl::Status(RefreshCache&)> work) {
  LOCK_OR_RETURN(work_mutex_);
  absl::Cleanup forget = [&]() REQUIRES(work_mutex_) {
    refresh_cache_ = {};
    CountRefreshCache();
  };
  RETURN_IF_ERROR(work(refresh_cache_));
  std::move(forget).Cancel();
  TrimRefreshCache();
  const MutexLock lock(mutex_);
  last_use_ = Clock::now();
  return absl::OkStatus();
}

absl::Status HostedGraph::Purge(
    absl::FunctionRef<absl::Status(GraphTransaction&)> erase) {
  {
    // Loaded first, so that no job waits for a purge that waits for memory.
    ASSIGN_OR_RETURN(const PinnedGraph keep_loaded, Pin());
    LOCK_OR_RETURN(work_mutex_);
    LOCK_OR_RETURN(write_mutex_);
    RETURN_IF_ERROR(UpdateLocked(erase));
    // All that is cached holds what was erased, so it goes even if it is in
    // use.
    refresh_cache_ = {};
    std::shared_ptr<const GraphData> data;
    Views views;
    const MutexLock lock(mutex_);
    data.swap(published_.data);
    views = views_.TakeAll();
    refresh_cache_bytes_ = 0;
    ++purges_;
    CountMemory();
  }
  return store_.Scrub();
}

absl::Status HostedGraph::Delete() {
  LOCK_OR_RETURN(write_mutex_);
  RETURN_IF_ERROR(CheckExists());
  storage::Transaction transaction;
  store_.DeleteGraph(state()->record, transaction);
  link_readers_.Detach(*state(), nullptr);
  RETURN_IF_ERROR(store_.database().Write(transaction));
  deleted_ = true;
  return absl::OkStatus();
}

}  // namespace himag
