#include "server/graphs/graph_transaction.h"

#include "server/graphs/hosted_graph.h"
#include "util/status.h"

namespace himag {

GraphTransaction::GraphTransaction(HostedGraph& graph)
    : state(*graph.state()), graph_(graph) {}

const storage::GraphStore& GraphTransaction::store() const {
  return graph_.store();
}

absl::StatusOr<ClusteringState*> GraphTransaction::FindClustering(
    std::string_view id) {
  RETURN_IF_ERROR(state.FindClustering(id).status());
  return &state.clusterings.find(id)->second;
}

absl::StatusOr<const ClusteringState*> GraphTransaction::AddClustering(
    storage::ClusteringRecord record) {
  if (state.clusterings.contains(record.id()))
    return AlreadyExists("clustering {} exists already", Quoted(record.id()));
  RETURN_IF_ERROR(CheckLinks(state.record, record));
  const ClusteringState& clustering = state.AddClustering(std::move(record));
  store().PutClustering(clustering.record, writes);
  return &clustering;
}

void GraphTransaction::SetCuration(Curation curation) {
  const Curation& old = *state.curation;
  if (curation.clusters == old.clusters &&
      curation.hidden_authors == old.hidden_authors) {
    return;
  }
  curation.revision = old.revision + 1;
  store().PutCuration(RecordOf(curation), writes);
  state.curation = std::make_shared<Curation>(std::move(curation));
}

absl::StatusOr<const GraphData*> GraphTransaction::OldData() {
  graph_.write_mutex_.AssertHeld();
  ASSIGN_OR_RETURN(const PinnedGraph pinned, graph_.Load());
  return pinned.data.get();  // It stays published while the transaction lasts.
}

absl::StatusOr<GraphData*> GraphTransaction::MutableData() {
  if (new_data_ == nullptr) {
    ASSIGN_OR_RETURN(const GraphData* old, OldData());
    new_data_ = std::make_shared<GraphData>(*old);
  }
  return new_data_.get();
}

}  // namespace himag
