#include "engine/vectors/vector_edges.h"

#include "engine/context.h"

namespace himag {
namespace {

template <typename Body>
void ForEachNode(const NearestLists& lists, int threads, Body body) {
  constexpr size_t kNodesPerTask = 4096;
  const size_t limit = lists.node_limit();
  const size_t tasks = (limit + kNodesPerTask - 1) / kNodesPerTask;
  ParallelFor(threads, tasks, [&](size_t task, int /*worker*/) {
    const size_t end = std::min(limit, (task + 1) * kNodesPerTask);
    for (size_t node = task * kNodesPerTask; node < end; ++node) body(node);
  });
}

std::span<const uint32_t> NeighborsOf(const NearestLists& lists,
                                      uint32_t node) {
  const std::span<const uint32_t> nodes = lists.NodesOf(node);
  return nodes.first(std::min(nodes.size(), kVectorNeighbors));
}

VectorWeights WeightsOf(const NearestLists& lists, Metric metric) {
  std::vector<Distance> scales(metric == Metric::kCosine ? 0
                                                         : lists.node_limit());
  for (uint32_t node = 0; node < scales.size(); ++node) {
    const size_t count = NeighborsOf(lists, node).size();
    scales[node] =
        VectorWeights::ScaleAround({lists.DistancesOf(node).data(), count});
  }
  return {metric, std::move(scales)};
}

}  // namespace

Distance VectorWeights::ScaleAround(std::span<const Distance> distances) {
  constexpr size_t kNeighbor = 10;
  const std::span beyond_copies(std::ranges::upper_bound(distances, 0),
                                distances.end());
  if (beyond_copies.empty()) return 0;
  return beyond_copies[std::min(kNeighbor, beyond_copies.size()) - 1];
}

VectorWeights::VectorWeights(Metric metric, std::vector<Distance> scales)
    : metric_(metric) {
  std::erase(scales, 0);
  if (scales.empty()) return;
  const auto median = scales.begin() + std::ssize(scales) / 2;
  std::ranges::nth_element(scales, median);
  scale_ = std::bit_cast<float>(*median);
}

VectorEdges::VectorEdges(const NearestLists& lists, Metric metric, int threads)
    : lists_(lists),
      weights_(WeightsOf(lists, metric)),
      owned_(lists.node_limit()),
      begins_(size_t{lists.node_limit()} + 1) {
  std::vector<Distance> radii(lists.node_limit());
  ForEachNode(lists, threads, [&](uint32_t node) {
    radii[node] = lists.DistancesOf(node)[kVectorNeighbors - 1];
  });
  ForEachNode(lists, threads,
              [&](uint32_t node) { owned_[node] = OwnedPlaces(node, radii); });
  for (uint32_t node = 0; node < owned_.size(); ++node)
    begins_[node + 1] = begins_[node] + std::popcount(owned_[node]);
}

void VectorEdges::AppendEdgesOf(uint32_t node, EdgeList& edges) const {
  const size_t size = edges.size();
  edges.resize(size + std::popcount(owned_[node]));
  WriteEdgesOf(node, edges.data() + size);
}

EdgeList VectorEdges::ListAll(int threads) const {
  EdgeList edges(size());
  ForEachNode(lists_, threads, [&](uint32_t node) {
    WriteEdgesOf(node, edges.data() + begins_[node]);
  });
  return edges;
}

// Of two mutual neighbours, the lower node owns the edge. Every pair has been
// offered to both its lists, so a node is a neighbour of another if it lies
// within that one's radius: the distance to its last neighbour.
uint32_t VectorEdges::OwnedPlaces(uint32_t node,
                                  std::span<const Distance> radii) const {
  const std::span<const uint32_t> neighbors = NeighborsOf(lists_, node);
  const auto& distances = lists_.DistancesOf(node);
  size_t count = neighbors.size();
  while (count > 0 && weights_.At(distances[count - 1]) <= 0) --count;
  uint32_t owned = 0;
  for (size_t place = 0; place < count; ++place) {
    const uint32_t other = neighbors[place];
    bool is_mutual = distances[place] < radii[other];
    if (distances[place] == radii[other])
      is_mutual = std::ranges::count(NeighborsOf(lists_, other), node) > 0;
    // Whether it is owned is a coin toss, so nothing branches on it.
    owned |= static_cast<uint32_t>((node < other) | !is_mutual) << place;
  }
  return owned;
}

void VectorEdges::WriteEdgesOf(uint32_t node, Edge* out) const {
  const std::span<const uint32_t> nodes = lists_.NodesOf(node);
  for (uint32_t owned = owned_[node]; owned != 0; owned &= owned - 1) {
    const size_t place = std::countr_zero(owned);
    *out++ = {std::min(node, nodes[place]), std::max(node, nodes[place]),
              weights_.At(lists_.DistancesOf(node)[place])};
  }
}

}  // namespace himag
