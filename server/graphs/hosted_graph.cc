#include "server/graphs/hosted_graph.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "server/base/memory_budget.h"
#include "server/base/reservation.h"
#include "server/graphs/footprint.h"
#include "server/graphs/link_edges.h"
#include "storage/result_store.h"
#include "util/status.h"

namespace himag {
namespace {

using Guard = TaskMutex::Guard;

constexpr size_t kViewsKept = 6;
// Arrays that grow while they are loaded exist twice for a moment.
constexpr uint64_t kCopiesWhileLoading = 2;

// Null if it has been deleted.
const ClusteringState* ClusteringNumbered(const GraphState& state,
                                          uint64_t number) {
  for (const auto& [id, clustering] : state.clusterings) {
    if (clustering.record.number() == number) return &clustering;
  }
  return nullptr;
}

// Whether the store's table of link edges is emptied between the two states.
bool ReplacesEdges(const storage::LinkState& before,
                   const storage::LinkState& after) {
  return after.epoch() != before.epoch() ||
         after.stored_edges() < before.stored_edges();
}

}  // namespace

Edit::Edit(HostedGraph& graph) : state(*graph.state()), graph_(graph) {}

const storage::GraphStore& Edit::store() const { return graph_.store(); }

absl::StatusOr<ClusteringState*> Edit::FindClustering(std::string_view id) {
  RETURN_IF_ERROR(state.FindClustering(id).status());
  return &state.clusterings.find(id)->second;
}

absl::StatusOr<const GraphData*> Edit::OldData() {
  ASSIGN_OR_RETURN(const PinnedGraph pinned, graph_.Load());
  return pinned.data.get();  // It stays published while the edit lasts.
}

absl::StatusOr<GraphData*> Edit::MutableData() {
  if (new_data_ == nullptr) {
    ASSIGN_OR_RETURN(const GraphData* old, OldData());
    new_data_ = std::make_shared<GraphData>(*old);
  }
  return new_data_.get();
}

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
  const std::lock_guard lock(mutex_);
  return published_.state;
}

absl::Status HostedGraph::CheckExists() const {
  return deleted_ ? NotFound("graph {} has been deleted", Quoted(id_))
                  : absl::OkStatus();
}

absl::StatusOr<PinnedGraph> HostedGraph::Pin() {
  if (const std::lock_guard lock(mutex_); published_.data != nullptr) {
    last_use_ = Clock::now();
    return published_;
  }
  // Claimed before the lock is taken, so that the wait holds up no writer.
  Reservation memory;
  RETURN_IF_ERROR(memory.Add("loading graph " + Quoted(id_),
                             kCopiesWhileLoading * data_bytes()));
  ASSIGN_OR_RETURN(const Guard writing, write_mutex_.Lock());
  return Load();
}

absl::StatusOr<PinnedGraph> HostedGraph::Load() {
  RETURN_IF_ERROR(CheckExists());
  // Only a holder of write_mutex_ changes published_.
  std::shared_ptr<const GraphData> data = published_.data;
  Reservation memory;
  if (data == nullptr) {
    RETURN_IF_ERROR(memory.GrowTaskTo("loading graph " + Quoted(id_),
                                      kCopiesWhileLoading * data_bytes()));
    const storage::LogSizes& sizes = published_.state->record.logs();
    auto loaded = std::make_shared<GraphData>();
    ASSIGN_OR_RETURN(loaded->nodes, store_.LoadNodes(sizes));
    ASSIGN_OR_RETURN(loaded->edges, store_.LoadEdges(sizes));
    data = std::move(loaded);
  }
  const std::lock_guard lock(mutex_);
  published_.data = std::move(data);
  last_use_ = Clock::now();
  CountMemory();
  return published_;
}

absl::StatusOr<PinnedLinks> HostedGraph::PinLinks() {
  ASSIGN_OR_RETURN(const PinnedGraph keep_loaded, Pin());
  // With writers held off, the store has the links of the published state.
  ASSIGN_OR_RETURN(const Guard writing, write_mutex_.Lock());
  PinnedLinks links;
  ASSIGN_OR_RETURN(links.graph, Load());
  const GraphState& state = *links.graph.state;
  if (state.links.epoch() > 0) {
    ASSIGN_OR_RETURN(links.settings,
                     store_.GetSimilarity(state.links.similarity_version()));
    ASSIGN_OR_RETURN(links.records,
                     store_.LoadLinkRecords(state.links, state.record.logs()));
  }
  std::shared_ptr<LinkEdges> edges = link_edges_.lock();
  if (edges == nullptr) edges = std::make_shared<LinkEdges>(store_);
  link_edges_ = edges;
  links.edges = std::move(edges);
  return links;
}

void HostedGraph::DetachLinkEdges() {
  if (const std::shared_ptr<LinkEdges> edges = link_edges_.lock())
    edges->Detach(published_.state->links.stored_edges());
  link_edges_.reset();
}

bool HostedGraph::loaded() const {
  const std::lock_guard lock(mutex_);
  return published_.data != nullptr;
}

uint64_t HostedGraph::data_bytes() const {
  const std::lock_guard lock(mutex_);
  return data_bytes_;
}

HostedGraph::Clock::time_point HostedGraph::last_use() const {
  const std::lock_guard lock(mutex_);
  return last_use_;
}

void HostedGraph::CountMemory() {
  uint64_t bytes = workspace_bytes_;
  if (published_.data != nullptr) {
    data_bytes_ = BytesOf(*published_.data);
    bytes += data_bytes_;
  }
  for (const auto& view : views_) bytes += ViewBytes(view->record());
  if (bytes == counted_bytes_) return;
  memory_.AddCached(static_cast<int64_t>(bytes - counted_bytes_));
  counted_bytes_ = bytes;
}

void HostedGraph::CountWorkspace() {
  const uint64_t bytes = BytesOf(workspace_);
  const std::lock_guard lock(mutex_);
  workspace_bytes_ = bytes;
  CountMemory();
}

void HostedGraph::TrimWorkspace() {
  const std::shared_ptr<const GraphState> now = state();
  std::erase_if(workspace_.essential_edges, [&](const auto& entry) {
    return ClusteringNumbered(*now, entry.first) == nullptr;
  });
  CountWorkspace();
}

bool HostedGraph::DropUnused() {
  if (const std::lock_guard lock(mutex_);
      published_.data == nullptr && counted_bytes_ == 0) {
    return false;
  }
  const Guard working = work_mutex_.TryLock();
  if (working != nullptr) workspace_ = {};
  const Guard writing = write_mutex_.TryLock();

  // Declared before the lock, so that they are freed outside it.
  std::shared_ptr<const GraphData> data;
  Views views;
  const std::lock_guard lock(mutex_);
  if (working != nullptr) workspace_bytes_ = 0;
  for (auto next = views_.begin(); next != views_.end();) {
    const auto view = next++;
    if (view->use_count() == 1) views.splice(views.end(), views_, view);
  }
  // A view shares the data, and so does a job, even of an earlier version.
  if (working != nullptr && writing != nullptr && views_.empty() &&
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
  std::unique_lock lock(mutex_);
  last_use_ = Clock::now();
  const auto kept = std::ranges::find_if(views_, [&](const auto& view) {
    return view->clustering_number() == clustering.record.number() &&
           view->record().number() == snapshot.number();
  });
  if (kept != views_.end()) {
    views_.splice(views_.begin(), views_, kept);
    return *kept;
  }
  const uint64_t purges = purges_;
  lock.unlock();

  Reservation memory;
  RETURN_IF_ERROR(memory.Add("loading a snapshot of graph " + Quoted(id_),
                             kCopiesWhileLoading * ViewBytes(snapshot)));
  ASSIGN_OR_RETURN(const PinnedGraph pinned, Pin());
  const storage::ResultStore results(store_, clustering.record.number());
  SnapshotView::Parts parts{clustering.record.number(), snapshot};
  ASSIGN_OR_RETURN(parts.hierarchy, results.GetHierarchy(snapshot));
  ASSIGN_OR_RETURN(parts.lineage, results.GetLineage(snapshot));
  parts.nodes = pinned.data->nodes.AsOf(snapshot.logs().revisions());
  parts.similarity = pinned.state->similarity;
  if (snapshot.similarity_version() !=
      pinned.state->record.similarity_version()) {
    ASSIGN_OR_RETURN(SimilaritySettings old,
                     store_.GetSimilarity(snapshot.similarity_version()));
    parts.similarity = std::make_shared<SimilaritySettings>(std::move(old));
  }
  auto view = std::make_shared<const SnapshotView>(std::move(parts));
  Views views = {view};
  lock.lock();
  // After a purge it may show what has been erased, so it is not kept.
  if (purges == purges_) ExchangeViews(views);
  lock.unlock();
  return view;
}

void HostedGraph::ExchangeViews(Views& views) {
  views_.splice(views_.begin(), views);
  size_t kept = 0;
  for (auto next = views_.begin(); next != views_.end();) {
    const auto view = next++;
    const ClusteringState* clustering =
        ClusteringNumbered(*published_.state, (*view)->clustering_number());
    const bool exists = clustering != nullptr &&
                        std::ranges::binary_search(
                            clustering->snapshots, (*view)->record().number(),
                            {}, &storage::SnapshotRecord::number);
    if (exists && kept < kViewsKept) {
      ++kept;
    } else {
      views.splice(views.end(), views_, view);
    }
  }
  CountMemory();
}

absl::Status HostedGraph::Update(
    absl::FunctionRef<absl::Status(Edit&)> change) {
  ASSIGN_OR_RETURN(const Guard writing, write_mutex_.Lock());
  return UpdateLocked(change);
}

absl::Status HostedGraph::UpdateLocked(
    absl::FunctionRef<absl::Status(Edit&)> change) {
  RETURN_IF_ERROR(CheckExists());
  Edit edit(*this);
  RETURN_IF_ERROR(change(edit));
  if (edit.dry_run) return absl::OkStatus();
  if (const storage::GraphRecord& before = published_.state->record;
      before.version() != edit.state.record.version()) {
    store_.PutVersion(before, edit.transaction);
  }
  storage::GraphStore::PutGraph(edit.state.record, edit.transaction);
  Reservation memory;  // For the transaction, and RocksDB's copy of it.
  RETURN_IF_ERROR(memory.GrowTaskTo("the change to graph " + Quoted(id_),
                                    2 * edit.transaction.bytes()));
  if (ReplacesEdges(published_.state->links, edit.state.links))
    DetachLinkEdges();

  // Nothing is allocated after the write, or the disk could get ahead of
  // memory.
  auto state = std::make_shared<const GraphState>(std::move(edit.state));
  Views views;
  if (edit.snapshot != nullptr) views.push_back(std::move(edit.snapshot));
  RETURN_IF_ERROR(store_.database().Write(edit.transaction));

  const PinnedGraph old = published_;  // So that it is freed outside the lock.
  {
    const std::lock_guard lock(mutex_);
    published_.state = std::move(state);
    if (edit.new_data_ != nullptr) published_.data = std::move(edit.new_data_);
    ExchangeViews(views);
  }
  if (published_.state->clusterings.size() < old.state->clusterings.size()) {
    // Work that is under way trims the workspace when it ends.
    if (const Guard working = work_mutex_.TryLock()) TrimWorkspace();
  }
  return absl::OkStatus();
}

absl::Status HostedGraph::Inspect(absl::FunctionRef<absl::Status()> read) {
  ASSIGN_OR_RETURN(const Guard writing, write_mutex_.Lock());
  RETURN_IF_ERROR(CheckExists());
  return read();
}

absl::Status HostedGraph::Work(
    absl::FunctionRef<absl::Status(Workspace&)> work) {
  ASSIGN_OR_RETURN(const Guard working, work_mutex_.Lock());
  absl::Cleanup forget = [&] {
    workspace_ = {};
    CountWorkspace();
  };
  RETURN_IF_ERROR(work(workspace_));
  std::move(forget).Cancel();
  TrimWorkspace();
  const std::lock_guard lock(mutex_);
  last_use_ = Clock::now();
  return absl::OkStatus();
}

absl::Status HostedGraph::Purge(absl::FunctionRef<absl::Status(Edit&)> erase) {
  {
    // Loaded first, so that no job waits for this while this waits for memory.
    ASSIGN_OR_RETURN(const PinnedGraph keep_loaded, Pin());
    ASSIGN_OR_RETURN(const Guard working, work_mutex_.Lock());
    ASSIGN_OR_RETURN(const Guard writing, write_mutex_.Lock());
    RETURN_IF_ERROR(UpdateLocked(erase));
    // All that is cached holds what was erased, so it goes even if it is in
    // use.
    workspace_ = {};
    std::shared_ptr<const GraphData> data;
    Views views;
    const std::lock_guard lock(mutex_);
    data.swap(published_.data);
    views.swap(views_);
    workspace_bytes_ = 0;
    ++purges_;
    CountMemory();
  }
  return store_.Scrub();
}

absl::Status HostedGraph::Delete() {
  ASSIGN_OR_RETURN(const Guard writing, write_mutex_.Lock());
  RETURN_IF_ERROR(CheckExists());
  storage::Transaction transaction;
  store_.DeleteGraph(state()->record, transaction);
  DetachLinkEdges();
  RETURN_IF_ERROR(store_.database().Write(transaction));
  deleted_ = true;
  return absl::OkStatus();
}

}  // namespace himag
