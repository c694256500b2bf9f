#include "server/graphs/linked_pairs.h"

#include "server/graphs/footprint.h"
#include "server/graphs/link_edges.h"
#include "util/status.h"

namespace himag {

absl::StatusOr<LinkedPairs> LinkedPairs::Open(HostedGraph& graph) {
  constexpr std::string_view kPurpose = "the export of edges";
  // The members of the groups, and the nodes as of the refresh.
  constexpr uint64_t kBytesPerNode = 16;
  const std::shared_ptr<const GraphState> state = graph.state();
  const uint64_t data_bytes = graph.data_bytes();
  Reservation lasting;
  RETURN_IF_ERROR(lasting.Add(
      kPurpose,
      state->record.logs().node_limit() * kBytesPerNode +
          (state->links.edges_dropped() ? LinkerBytes(data_bytes) : 0)));
  Reservation grouping;
  RETURN_IF_ERROR(grouping.GrowTaskTo(kPurpose, GroupBytes(data_bytes)));

  ASSIGN_OR_RETURN(PinnedLinks links, graph.PinLinks());
  Linker linker(std::move(links.settings), links.graph.data->nodes,
                links.records);
  return LinkedPairs(std::move(links.graph), std::move(links.edges),
                     std::move(linker), std::move(lasting));
}

LinkedPairs::LinkedPairs(PinnedGraph pinned,
                         std::shared_ptr<const LinkEdges> stored, Linker linker,
                         Reservation memory)
    : memory_(std::move(memory)),
      pinned_(std::move(pinned)),
      nodes_(pinned_.data->nodes.AsOf(linker.revision_count())),
      members_(linker.groups(), nodes_.node_limit()),
      group_limit_(linker.groups().size()) {
  if (pinned_.state->links.edges_dropped()) {
    linker_ = std::move(linker);
  } else {
    stored_ = std::move(stored);
    linker.Complete(loops_);
  }
}

absl::Status LinkedPairs::ForEachStored(const EdgeSink& sink) const {
  // The edges of retired groups yield no pairs, since those have no members.
  RETURN_IF_ERROR(stored_->ForEachBlock(
      pinned_.state->links.stored_edges(), group_limit_,
      [&](std::span<const Edge> block) { return sink(block, 0); }));
  return sink(loops_, 0);
}

absl::Status LinkedPairs::ForEach(Context context,
                                  absl::FunctionRef<bool(const Edge&)> visit) {
  bool stopped = false;
  const auto sink = [&](std::span<const Edge> edges, int /*worker*/) {
    for (const Edge& edge : edges) {
      stopped = !members_.ForEachPair(edge, visit);
      if (stopped) return absl::CancelledError();
    }
    return absl::OkStatus();
  };
  absl::Status status;
  if (linker_) {
    const JoinInput input = linker_->PrepareJoin(context.threads);
    context.threads = 1;
    status = Join(input, linker_->groups().GrownAfter(0), context, sink);
  } else {
    status = ForEachStored(sink);
  }
  return stopped ? absl::OkStatus() : status;
}

}  // namespace himag
