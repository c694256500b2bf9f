#include "server/graphs/edge_batch.h"

#include <algorithm>
#include <bit>

#include "himag/v1/graphs.pb.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag {

absl::Status EdgeBatch::CheckShape(const v1::EdgeBlock& block) {
  const bool weighted = action_ == Action::kAdd && !block.weights().empty();
  if (block.targets_size() != block.sources_size() ||
      (weighted && block.weights_size() != block.sources_size())) {
    return InvalidArgument(
        "a block has {} sources, {} targets and {} weights; they must agree",
        block.sources_size(), block.targets_size(), block.weights_size());
  }
  if (block.sources().empty()) return absl::OkStatus();
  if (weighted_.value_or(weighted) != weighted) {
    return InvalidArgument(
        "edge {} of the batch: either all edges have weights or none has",
        received_ + 1);
  }
  weighted_ = weighted;
  return absl::OkStatus();
}

absl::Status EdgeBatch::Add(const v1::EdgeBlock& block) {
  RETURN_IF_ERROR(CheckShape(block));
  std::vector<uint32_t> numbers;
  for (const std::string& id : block.nodes()) {
    numbers.push_back(CheckId(id, limits_).ok() ? ids_.Intern(id) : kNone);
  }
  for (int i = 0; i < block.sources_size(); ++i) {
    ++received_;
    const uint32_t source = block.sources(i);
    const uint32_t target = block.targets(i);
    if (std::max(source, target) >= numbers.size()) {
      return InvalidArgument(
          "edge {} of the batch: it names node {}, but its block has {} nodes",
          received_, std::max(source, target), numbers.size());
    }
    const Edge edge{numbers[source], numbers[target],
                    *weighted_ ? block.weights(i) : 1};
    const absl::Status status =
        edge.a != kNone && edge.b != kNone
            ? Pack(edge)
            : CheckId(block.nodes(edge.a == kNone ? source : target), limits_);
    if (status.ok()) continue;
    return Annotate(status, fmt::format("edge {} of the batch ({} to {})",
                                        received_, Quoted(block.nodes(source)),
                                        Quoted(block.nodes(target))));
  }
  for (int i = 0; i < block.nodes_size(); ++i) {
    if (numbers[i] != kNone) continue;
    return Annotate(CheckId(block.nodes(i), limits_),
                    fmt::format("node {} of a block", i + 1));
  }
  return absl::OkStatus();
}

absl::Status EdgeBatch::Pack(Edge edge) {
  if (!(edge.weight > 0 && edge.weight <= 1)) {
    return InvalidArgument(
        "the weight is {}, but must be above 0 and at most 1", edge.weight);
  }
  if (edge.a == edge.b) {
    ++self_loops_;
    return absl::OkStatus();
  }
  if (edge.a > edge.b) std::swap(edge.a, edge.b);
  const auto [place, is_new] =
      places_.try_emplace({edge.a, edge.b}, edges_.size());
  if (is_new) edges_.push_back(edge);
  if (edges_[place->second].weight == edge.weight) return absl::OkStatus();
  return InvalidArgument(
      "the weight is {}, but the same edge came before with {}", edge.weight,
      edges_[place->second].weight);
}

uint64_t EdgeBatch::ContentFingerprint() const {
  const std::vector<uint64_t> ids = Fingerprints(ids_);
  uint64_t sum = 0;
  for (const uint64_t id : ids) sum += id;
  for (const auto [a, b, weight] : edges_) {
    sum += Fingerprint({ids[a] + ids[b], std::bit_cast<uint64_t>(weight)});
  }
  return Fingerprint(
      {sum, action_ == Action::kAdd ? 1U : 0U, weighted_ == true ? 1U : 0U});
}

absl::Status EdgeBatch::SettleKind(storage::GraphRecord& graph) const {
  if (graph.kind() == storage::GraphRecord::POSTS) {
    return FailedPrecondition(
        "graph {} holds posts, whose edges come from their tags; use a graph "
        "of its own for given edges",
        Quoted(graph.id()));
  }
  if (action_ == Action::kRemove || ids_.size() == 0) return absl::OkStatus();
  if (graph.kind() == storage::GraphRecord::UNSETTLED)
    graph.set_kind(storage::GraphRecord::EDGES);
  if (!weighted_) return absl::OkStatus();
  if (!graph.has_weighted()) {
    graph.set_weighted(*weighted_ &&
                       graph.kind() == storage::GraphRecord::EDGES);
  }
  if (graph.weighted() == *weighted_) return absl::OkStatus();
  return FailedPrecondition(
      "graph {} takes edges {} weights, but these have {}", Quoted(graph.id()),
      graph.weighted() ? "with" : "without", *weighted_ ? "them" : "none");
}

absl::Status EdgeBatch::Apply(BatchTarget& target) const {
  RETURN_IF_ERROR(SettleKind(target.state.record));
  NodeLog& nodes = target.data.nodes;
  EdgeLog& log = target.data.edges;
  const bool adding = action_ == Action::kAdd;
  const uint32_t nodes_before = nodes.size();
  std::vector<uint32_t> node_of(ids_.size());
  std::vector<uint32_t> number_of(nodes.node_limit() + ids_.size(), kNone);
  for (uint32_t number = 0; number < ids_.size(); ++number) {
    const uint32_t node =
        adding ? nodes.ids().Intern(ids_[number]) : nodes.Find(ids_[number]);
    if (node == kNone) continue;
    if (!nodes.Has(node))
      nodes.Append(Revision::Empty(node, Revision::Kind::kPresent));
    node_of[number] = node;
    number_of[node] = number;
  }

  // One pass over the graph costs less than keeping an index of its edges.
  std::vector<bool> stored(edges_.size());
  const uint64_t retired_before = log.retired.size();
  log.ForEach([&](const Edge& edge, uint64_t index) {
    const auto [a, b] = std::minmax(number_of[edge.a], number_of[edge.b]);
    if (b == kNone) return;
    const auto place = places_.find(std::pair(a, b));
    if (place == places_.end()) return;
    stored[place->second] =
        adding && edges_[place->second].weight == edge.weight;
    if (!stored[place->second]) log.retired.Append(index);
  });
  const uint64_t retired = log.retired.size() - retired_before;

  storage::BatchRecord& counts = target.counts;
  if (adding) {
    const uint64_t added_before = log.added.size();
    log.added.Reserve(edges_.size());
    for (size_t i = 0; i < edges_.size(); ++i) {
      const auto [a, b] =
          std::minmax(node_of[edges_[i].a], node_of[edges_[i].b]);
      if (!stored[i]) log.added.Append({a, b, edges_[i].weight});
    }
    counts.set_replaced(retired);
    counts.set_added(log.added.size() - added_before - retired);
  } else {
    counts.set_removed(retired);
  }
  const bool changes =
      counts.added() + retired > 0 || nodes.size() != nodes_before;
  if (from_points_ && nodes_before > 0 && changes) {
    return FailedPrecondition(
        "graph {} has nodes already, and a second batch of points would not "
        "be joined with them; to add points in batches, send them all as "
        "vectors to a new graph with --metric euclidean [field `metric`]",
        Quoted(target.state.record.id()));
  }
  ASSERT(self_loops_ + counts.added() + retired <= received_);
  counts.set_self_loops(self_loops_);
  counts.set_unchanged(received_ - self_loops_ - counts.added() - retired);
  return adding
             ? Context{.max_edges = limits_.max_edges}.CheckEdges(log.size(), 0)
             : absl::OkStatus();
}

}  // namespace himag
