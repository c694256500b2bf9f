#include "server/graphs/hosted_graph.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "storage/result_store.h"
#include "util/status.h"

namespace himag {
namespace {

constexpr size_t kViewsKept = 6;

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

HostedGraph::HostedGraph(storage::Database& database,
                         const storage::GraphRecord& record)
    : id_(record.id()), number_(record.number()), store_(database, number_) {}

absl::StatusOr<std::shared_ptr<HostedGraph>> HostedGraph::Open(
    storage::Database& database, storage::GraphRecord record) {
  std::shared_ptr<HostedGraph> graph(new HostedGraph(database, record));
  const storage::GraphStore& store = graph->store();
  auto state = std::make_shared<GraphState>();
  ASSIGN_OR_RETURN(SimilaritySettings similarity,
                   store.GetSimilarity(record.similarity_version()));
  state->similarity =
      std::make_shared<SimilaritySettings>(std::move(similarity));
  state->record = std::move(record);
  ASSIGN_OR_RETURN(state->links, store.GetLinkState());
  ASSIGN_OR_RETURN(const auto clusterings, store.ListClusterings());
  for (const storage::ClusteringRecord& clustering : clusterings) {
    ASSIGN_OR_RETURN(
        auto snapshots,
        storage::ResultStore(store, clustering.number()).ListSnapshots());
    state->clusterings[clustering.id()] = {clustering, std::move(snapshots)};
  }
  graph->published_.state = std::move(state);
  return graph;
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
  const std::lock_guard writing(write_mutex_);
  return Load();
}

absl::StatusOr<PinnedGraph> HostedGraph::Load() {
  RETURN_IF_ERROR(CheckExists());
  // Only a holder of write_mutex_ changes published_.
  std::shared_ptr<const GraphData> data = published_.data;
  if (data == nullptr) {
    const storage::LogSizes& sizes = published_.state->record.logs();
    auto loaded = std::make_shared<GraphData>();
    ASSIGN_OR_RETURN(loaded->nodes, store_.LoadNodes(sizes));
    ASSIGN_OR_RETURN(loaded->edges, store_.LoadEdges(sizes));
    data = std::move(loaded);
  }
  const std::lock_guard lock(mutex_);
  published_.data = std::move(data);
  last_use_ = Clock::now();
  return published_;
}

bool HostedGraph::loaded() const {
  const std::lock_guard lock(mutex_);
  return published_.data != nullptr;
}

bool HostedGraph::UnloadIfIdle(std::chrono::seconds idle) {
  if (const std::lock_guard lock(mutex_);
      published_.data == nullptr || Clock::now() - last_use_ < idle) {
    return false;
  }
  const std::unique_lock working(work_mutex_, std::try_to_lock);
  if (!working) return false;
  const std::unique_lock writing(write_mutex_, std::try_to_lock);
  if (!writing) return false;
  Unload();
  return true;
}

void HostedGraph::Unload() {
  workspace_ = {};
  // Declared before the lock, so that they are freed outside it.
  std::shared_ptr<const GraphData> data;
  std::list<std::shared_ptr<const SnapshotView>> views;
  const std::lock_guard lock(mutex_);
  data.swap(published_.data);
  views.swap(views_);
  ++unloads_;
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
  const uint64_t unloads = unloads_;
  lock.unlock();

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
  lock.lock();
  if (unloads == unloads_)
    Remember(view);  // Or it may show what has been purged.
  return view;
}

void HostedGraph::Remember(std::shared_ptr<const SnapshotView> view) {
  views_.push_front(std::move(view));
  if (views_.size() > kViewsKept) views_.pop_back();
}

absl::Status HostedGraph::Update(
    absl::FunctionRef<absl::Status(Edit&)> change) {
  const std::lock_guard writing(write_mutex_);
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
  RETURN_IF_ERROR(store_.database().Write(edit.transaction));

  const PinnedGraph old = published_;  // So that it is freed outside the lock.
  auto state = std::make_shared<const GraphState>(std::move(edit.state));
  const std::lock_guard lock(mutex_);
  published_.state = std::move(state);
  if (edit.new_data_ != nullptr) published_.data = std::move(edit.new_data_);
  if (edit.snapshot != nullptr) Remember(std::move(edit.snapshot));
  return absl::OkStatus();
}

absl::Status HostedGraph::Inspect(absl::FunctionRef<absl::Status()> read) {
  const std::lock_guard writing(write_mutex_);
  RETURN_IF_ERROR(CheckExists());
  return read();
}

absl::Status HostedGraph::Work(
    absl::FunctionRef<absl::Status(Workspace&)> work) {
  const std::lock_guard working(work_mutex_);
  absl::Cleanup forget = [&] { workspace_ = {}; };
  RETURN_IF_ERROR(work(workspace_));
  std::move(forget).Cancel();
  const std::lock_guard lock(mutex_);
  last_use_ = Clock::now();
  return absl::OkStatus();
}

absl::Status HostedGraph::Purge(absl::FunctionRef<absl::Status(Edit&)> erase) {
  {
    const std::lock_guard working(work_mutex_);
    const std::lock_guard writing(write_mutex_);
    RETURN_IF_ERROR(UpdateLocked(erase));
    Unload();
  }
  return store_.Scrub();
}

absl::Status HostedGraph::Delete() {
  const std::lock_guard writing(write_mutex_);
  RETURN_IF_ERROR(CheckExists());
  storage::Transaction transaction;
  store_.DeleteGraph(state()->record, transaction);
  RETURN_IF_ERROR(store_.database().Write(transaction));
  deleted_ = true;
  return absl::OkStatus();
}

}  // namespace himag
