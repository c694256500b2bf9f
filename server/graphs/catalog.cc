#include "server/graphs/catalog.h"

#include "util/assert.h"
#include "util/status.h"

namespace himag {

absl::StatusOr<std::unique_ptr<Catalog>> Catalog::Open(
    storage::Database& database, MemoryBudget& memory) {
  std::unique_ptr<Catalog> catalog(new Catalog(database, memory));
  ASSIGN_OR_RETURN(const auto records, storage::ListGraphs(database));
  for (const storage::GraphRecord& record : records) {
    auto graph = HostedGraph::Open(database, memory, record);
    RETURN_IF_ERROR(Annotate(graph.status(), "graph " + Quoted(record.id())));
    const MutexLock lock(catalog->mutex_);
    catalog->graphs_.emplace(record.id(), *std::move(graph));
  }
  return catalog;
}

absl::StatusOr<std::shared_ptr<HostedGraph>> Catalog::Create(
    storage::GraphRecord record, const SimilaritySettings& similarity,
    storage::ClusteringRecord clustering,
    std::vector<storage::ClusteringRecord> others) {
  LOCK_OR_RETURN(create_mutex_);
  if (Find(record.id()).ok())
    return AlreadyExists("graph {} exists already", Quoted(record.id()));

  storage::Transaction transaction;
  ASSIGN_OR_RETURN(const uint64_t number,
                   storage::NewGraphNumber(database_, transaction));
  record.set_number(number);
  record.set_similarity_version(1);
  record.set_create_time(Now());
  record.set_update_time(record.create_time());

  const Method& method = *Methods().front();
  ASSIGN_OR_RETURN(const Parameters defaults, CompleteParameters(method, {}));
  clustering.set_id(std::string(kDefaultClustering));
  if (!clustering.has_settings())
    *clustering.mutable_settings() = MakeSettings(method.name(), defaults);
  clustering.set_snapshot_limit(kDefaultSnapshotLimit);

  GraphState state;
  state.record = std::move(record);
  state.similarity = std::make_shared<SimilaritySettings>(similarity);
  state.AddClustering(std::move(clustering));
  for (storage::ClusteringRecord& other : others)
    state.AddClustering(std::move(other));

  const storage::GraphStore store(database_, number);
  storage::GraphStore::PutGraph(state.record, transaction);
  store.PutSimilarity(state.record.similarity_version(), similarity,
                      transaction);
  for (const auto& [id, added] : state.clusterings)
    store.PutClustering(added.record, transaction);

  // All is allocated before the write, so that nothing can fail after it.
  auto graph =
      std::make_shared<HostedGraph>(database_, memory_, std::move(state));
  decltype(graphs_) entry = {{graph->id(), graph}};
  RETURN_IF_ERROR(database_.Write(transaction));
  const MutexLock lock(mutex_);
  graphs_.merge(entry);
  ASSERT(entry.empty());  // create_mutex_ has kept the id free.
  return graph;
}

absl::StatusOr<std::shared_ptr<HostedGraph>> Catalog::Find(
    std::string_view id) const {
  const MutexLock lock(mutex_);
  const auto found = graphs_.find(id);
  if (found == graphs_.end())
    return NotFound("there is no graph {}", Quoted(id));
  return found->second;
}

std::vector<std::shared_ptr<HostedGraph>> Catalog::List() const {
  const MutexLock lock(mutex_);
  std::vector<std::shared_ptr<HostedGraph>> graphs;
  graphs.reserve(graphs_.size());
  for (const auto& [id, graph] : graphs_) graphs.push_back(graph);
  return graphs;
}

absl::Status Catalog::Delete(HostedGraph& graph) {
  RETURN_IF_ERROR(graph.Delete());
  const MutexLock lock(mutex_);
  graphs_.erase(graph.id());
  return absl::OkStatus();
}

}  // namespace himag
