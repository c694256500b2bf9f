// A change to one graph, which HostedGraph::Update() writes and publishes.

#ifndef HIMAG_SERVER_GRAPHS_GRAPH_TRANSACTION_H_
#define HIMAG_SERVER_GRAPHS_GRAPH_TRANSACTION_H_

#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/graphs/snapshot_view.h"
#include "server/graphs/state.h"
#include "storage/graph_store.h"

namespace himag {

class HostedGraph;

// A change in the making. Nobody sees any of it until all of it is on disk.
class GraphTransaction {
 public:
  const storage::GraphStore& store() const;

  // The clustering in `state`, so that it can be changed.
  absl::StatusOr<ClusteringState*> FindClustering(std::string_view id);
  // Gives `record` its number, and adds it to `state` and to `writes`.
  absl::StatusOr<const ClusteringState*> AddClustering(
      storage::ClusteringRecord record);

  // Puts `curation` in `state` and in `writes`, unless it is the same.
  void SetCuration(Curation curation);

  // The data as it was before this transaction.
  absl::StatusOr<const GraphData*> OldData();
  // The data, for appending to. What is appended must be added to `writes`
  // too, and `state.record` must get the new sizes.
  absl::StatusOr<GraphData*> MutableData();

  GraphState state;
  storage::Transaction writes;
  // A new snapshot, so that its first reader need not load it.
  std::shared_ptr<const SnapshotView> snapshot;
  // If set, the transaction is worked out and then dropped.
  bool dry_run = false;

 private:
  friend class HostedGraph;

  explicit GraphTransaction(HostedGraph& graph);

  HostedGraph& graph_;
  std::shared_ptr<GraphData> new_data_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_GRAPH_TRANSACTION_H_
