#include "server/graphs/stored_links.h"

#include "util/assert.h"
#include "util/status.h"

namespace himag {

LinkProgress ProgressOf(const storage::LinkState& state) {
  return {state.epoch(),         state.steps(), state.similarity_version(),
          state.graph_version(), state.pairs(), state.stored_edges(),
          state.edges_dropped()};
}

StoredLinks::StoredLinks(const storage::LinkTables& tables,
                         const storage::LinkState& state,
                         storage::Transaction* writes)
    : tables_(tables),
      writes_(writes),
      edges_(std::make_shared<LinkEdges>(tables)) {
  progress = ProgressOf(state);
}

absl::Status StoredLinks::Pin(std::shared_ptr<const LinkEdges> edges) {
  edges_ = std::move(edges);
  ASSIGN_OR_RETURN(pinned_steps_, ReadSteps());
  return absl::OkStatus();
}

storage::LinkState StoredLinks::state() const {
  storage::LinkState state;
  state.set_epoch(progress.epoch);
  state.set_steps(progress.steps);
  state.set_similarity_version(progress.similarity_version);
  state.set_graph_version(progress.graph_version);
  state.set_pairs(progress.pairs);
  state.set_stored_edges(progress.stored_edges);
  state.set_edges_dropped(progress.edges_dropped);
  return state;
}

absl::StatusOr<std::vector<std::string>> StoredLinks::ReadSteps() const {
  return pinned_steps_ ? *pinned_steps_ : tables_.ReadSteps(state());
}

absl::Status StoredLinks::ReadEdges(uint64_t count, uint32_t vertex_limit,
                                    EdgeVisitor visit) const {
  return edges_->ForEachBlock(count, vertex_limit, visit);
}

void StoredLinks::AppendStep(std::string_view record,
                             std::span<const Edge> new_edges, int threads) {
  ASSERT(writes_ != nullptr);
  storage::LinkState next = state();
  tables_.AppendStep(record, new_edges, threads, next, *writes_);
  progress = ProgressOf(next);
}

}  // namespace himag
