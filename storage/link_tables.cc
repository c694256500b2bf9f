#include "storage/link_tables.h"

#include "storage/tables.h"

namespace himag::storage {

LinkTables::LinkTables(const GraphStore& graph)
    : database_(&graph.database()),
      steps_(graph.Table(GraphTable::kLinkSteps)),
      edges_(graph.Table(GraphTable::kLinkEdges)),
      state_(graph.Table(GraphTable::kLinkState)) {}

LinkTables::LinkTables(const GraphStore& graph, uint64_t clustering_number)
    : database_(&graph.database()),
      steps_(graph.Table(GraphTable::kResults) / clustering_number /
             ResultTable::kOwnLinkSteps),
      edges_(graph.Table(GraphTable::kResults) / clustering_number /
             ResultTable::kOwnLinkEdges) {}

absl::StatusOr<std::vector<std::string>> LinkTables::ReadSteps(
    const LinkState& state) const {
  std::vector<std::string> records;
  RETURN_IF_ERROR(
      database_->Scan(steps_, [&](std::string_view, std::string_view bytes) {
        records.emplace_back(bytes);
        return absl::OkStatus();
      }));
  if (records.size() != state.steps()) {
    return DataLoss("the store is damaged: a step of linking is missing");
  }
  return records;
}

void LinkTables::AppendStep(std::string_view record,
                            std::span<const Edge> new_edges, int threads,
                            LinkState& state, Transaction& transaction) const {
  if (state.steps() == 0 && state.epoch() > 1) DeleteStepsAndEdges(transaction);
  if (state.edges_dropped() && state.stored_edges() > 0) {
    transaction.DeletePrefix(edges_);
    state.set_stored_edges(0);
  }
  transaction.Put(steps_ / state.steps(), record);
  AppendEdges(edges_, state.stored_edges(), new_edges, threads, transaction);
  state.set_steps(state.steps() + 1);
  state.set_stored_edges(state.stored_edges() + new_edges.size());
  if (state_) transaction.Put(*state_, state.SerializeAsString());
}

void LinkTables::DeleteStepsAndEdges(Transaction& transaction) const {
  transaction.DeletePrefix(steps_);
  transaction.DeletePrefix(edges_);
}

}  // namespace himag::storage
