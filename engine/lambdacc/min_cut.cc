#include "engine/lambdacc/min_cut.h"

// GCC misreads Boost's edge iterators, and Boost uses its own old headers.
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#define BOOST_ALLOW_DEPRECATED_HEADERS

#include <boost/graph/boykov_kolmogorov_max_flow.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <numeric>
#include <utility>

namespace himag {

std::vector<bool> MinimumCut(std::span<const Edge> edges, uint32_t nodes,
                             uint32_t source, uint32_t sink) {
  using FlowGraph = boost::compressed_sparse_row_graph<boost::directedS>;
  using Arc = FlowGraph::edge_descriptor;

  // Two arcs for each edge, ordered by their tails.
  std::vector<size_t> next(size_t{nodes} + 1);
  for (const Edge& edge : edges) {
    ++next[edge.a + 1];
    ++next[edge.b + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<std::pair<uint32_t, uint32_t>> ends(2 * edges.size());
  std::vector<double> capacities(ends.size());
  std::vector<Arc> reverses(ends.size());
  for (const auto& [a, b, weight] : edges) {
    const size_t forth = next[a]++;
    const size_t back = next[b]++;
    ends[forth] = {a, b};
    ends[back] = {b, a};
    capacities[forth] = capacities[back] = weight;
    reverses[forth] = Arc(b, back);
    reverses[back] = Arc(a, forth);
  }
  FlowGraph graph(boost::edges_are_sorted, ends.begin(), ends.end(), nodes);
  std::vector<double> residuals(ends.size());
  const auto by_arc = [&](auto& values) {
    return boost::make_iterator_property_map(values.begin(),
                                             get(boost::edge_index, graph));
  };
  boost::boykov_kolmogorov_max_flow(
      graph, by_arc(capacities), by_arc(residuals), by_arc(reverses),
      get(boost::vertex_index, graph), source, sink);

  // What the source still reaches. Rounding can leave a trace of capacity in an
  // arc that is full.
  constexpr double kTrace = 1e-12;
  std::vector<bool> reached(nodes);
  reached[source] = true;
  for (std::vector<uint32_t> open = {source}; !open.empty();) {
    const uint32_t node = open.back();
    open.pop_back();
    for (size_t arc = node > 0 ? next[node - 1] : 0; arc < next[node]; ++arc) {
      const uint32_t head = ends[arc].second;
      if (reached[head] || residuals[arc] <= kTrace * capacities[arc]) continue;
      reached[head] = true;
      open.push_back(head);
    }
  }
  return reached;
}

}  // namespace himag
