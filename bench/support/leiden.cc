#include "bench/support/leiden.h"

#include <igraph.h>

#include "bench/support/measure.h"

namespace himag::bench {

// igraph aborts on an error, so its results need no check.
LeidenResult RunLeiden(const Graph& graph, const LeidenOptions& options) {
  std::vector<igraph_integer_t> ends;
  std::vector<double> weights;
  std::vector<double> degrees(graph.size());
  double total = 0;
  for (const auto [a, b, weight] : graph.edges) {
    ends.insert(ends.end(), {a, b});
    weights.push_back(weight);
    degrees[a] += weight;
    degrees[b] += weight;
    total += 2 * weight;
  }
  igraph_vector_int_t end_view;
  igraph_vector_t weight_view;
  igraph_vector_t degree_view;
  igraph_t theirs;
  igraph_create(&theirs,
                igraph_vector_int_view(&end_view, ends.data(), ends.size()),
                graph.size(), false);
  igraph_vector_view(&weight_view, weights.data(), weights.size());
  igraph_vector_view(&degree_view, degrees.data(), degrees.size());
  igraph_vector_int_t membership;
  igraph_vector_int_init(&membership, graph.size());
  igraph_rng_seed(igraph_rng_default(), options.seed);

  LeidenResult result;
  result.seconds = Seconds([&] {
    igraph_integer_t count = 0;
    igraph_community_leiden(
        &theirs, &weight_view, options.modularity ? &degree_view : nullptr,
        options.resolution / (options.modularity ? total : 1), 0.01, false,
        options.iterations, &membership, &count, nullptr);
  });
  result.communities.assign(VECTOR(membership),
                            VECTOR(membership) + graph.size());
  igraph_vector_int_destroy(&membership);
  igraph_destroy(&theirs);
  return result;
}

}  // namespace himag::bench
