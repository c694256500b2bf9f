#include "engine/himag/essential.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "engine/himag/births.h"
#include "util/assert.h"

namespace himag {
namespace {

constexpr size_t kLookAhead = 16;

// For each vertex, the least weight at which a neighbour may rely on its flow.
std::vector<double> Floors(const Graph& graph, std::span<const double> births,
                           double floor) {
  std::vector<double> floors(graph.size(), floor > 0 ? floor : 1);
  if (floor > 0) return floors;
  for (const auto [a, b, weight] : graph.edges) {
    if (weight >= births[a]) floors[b] = std::min(floors[b], weight);
    if (weight >= births[b]) floors[a] = std::min(floors[a], weight);
  }
  return floors;
}

// Each vertex's parent in `forest`, or kNone at a root. Peeling leaves finds it
// without lists of neighbours.
std::vector<uint32_t> ParentsIn(std::span<const ForestEdge> forest,
                                uint32_t size) {
  std::vector<uint32_t> degrees(size);
  std::vector<uint32_t> neighbors(size);  // XORed together.
  for (const auto& [edge, bond] : forest) {
    ++degrees[edge.a];
    ++degrees[edge.b];
    neighbors[edge.a] ^= edge.b;
    neighbors[edge.b] ^= edge.a;
  }
  std::vector<uint32_t> parents(size, kNone);
  for (uint32_t start = 0; start < size; ++start) {
    for (uint32_t leaf = start; degrees[leaf] == 1; leaf = parents[leaf]) {
      const uint32_t parent = neighbors[leaf];
      parents[leaf] = parent;
      degrees[leaf] = 0;
      --degrees[parent];
      neighbors[parent] ^= leaf;
    }
  }
  return parents;
}

// Decides on edges that come strongest first, by rules 1, 2 and 4 of
// essential.h.
class EdgeFilter {
 public:
  EdgeFilter(const Graph& graph, std::span<const double> births,
             double min_flow, double floor)
      : graph_(graph), min_flow_(min_flow), settled_(graph.size()) {
    const std::vector<double> floors = Floors(graph, births, floor);
    vertices_.reserve(graph.size());
    for (uint32_t v = 0; v < graph.size(); ++v) {
      vertices_.push_back({births[v], SettlingDegree(min_flow, floors[v])});
    }
  }

  // If false, Keep() will be false from now on.
  bool MayKeep(const Edge& edge) const {
    return (settled_[edge.a] & settled_[edge.b]) == 0;
  }

  void Prefetch(const Edge& edge) const {
    __builtin_prefetch(&vertices_[edge.a]);
    __builtin_prefetch(&vertices_[edge.b]);
  }

  bool Keep(const Edge& edge) {
    const auto [a, b, weight] = edge;
    const bool for_a = Needs(a, weight);
    const bool for_b = Needs(b, weight);
    if (!(for_a | for_b)) return false;
    vertices_[a].degree += weight * graph_.Neighbors(a, b);
    if (a != b) vertices_[b].degree += weight * graph_.twins[a];
    AddFlow(a, b, weight);
    if (a != b) AddFlow(b, a, weight);
    return true;
  }

 private:
  struct Vertex {
    double birth;
    double settling_degree;
    // Among the edges kept so far. The flow is a lower bound.
    double degree = 0;
    double flow = 0;
  };

  bool Needs(uint32_t index, double weight) {
    const Vertex& vertex = vertices_[index];
    // Each comparison is unpredictable, so none is a branch.
    const bool needs = (weight > vertex.birth) |
                       ((weight == vertex.birth) & (vertex.flow < min_flow_)) |
                       (vertex.degree < vertex.settling_degree);
    settled_[index] = needs ? 0 : 1;
    return needs;
  }

  void AddFlow(uint32_t from, uint32_t to, double weight) {
    vertices_[from].flow +=
        graph_.Neighbors(from, to) * weight * (vertices_[to].degree - weight);
  }

  const Graph graph_;
  const double min_flow_;
  std::vector<Vertex> vertices_;
  std::vector<uint8_t> settled_;
};

}  // namespace

EdgeList EssentialEdges(const BinnedGraph& graph, const Forest& forest,
                        double min_flow, double floor) {
  ASSERT(forest.births.size() == graph.size());
  EdgeList essential;
  essential.reserve(
      std::min<size_t>(graph.edges.size(), 8 * size_t{graph.size()}));

  for (const ForestEdge& link : forest.links) essential.push_back(link.edge);
  const std::vector<uint32_t> parents = ParentsIn(forest.links, graph.size());

  EdgeFilter filter(graph, forest.births, min_flow, floor);
  EdgeList candidates;
  for (const WeightBins::Bin& bin : graph.weights.Pieces()) {
    candidates.clear();
    candidates.resize(bin.size);
    size_t count = 0;
    for (const Edge& edge : graph.EdgesOf(bin)) {
      candidates[count] = edge;
      count += filter.MayKeep(edge) ? 1 : 0;
    }
    candidates.resize(count);
    if (bin.mixed()) SortStrongestFirst(candidates);

    count = essential.size();
    essential.resize(count + candidates.size());
    for (size_t i = 0; i < candidates.size(); ++i) {
      if (i + kLookAhead < candidates.size())
        filter.Prefetch(candidates[i + kLookAhead]);
      const Edge& edge = candidates[i];
      const bool in_forest =
          (parents[edge.a] == edge.b) | (parents[edge.b] == edge.a);
      essential[count] = edge;
      count += filter.Keep(edge) & !in_forest;
    }
    essential.resize(count);
  }
  return essential;
}

}  // namespace himag
