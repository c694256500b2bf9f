#include "engine/himag/neighborhoods.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "util/status.h"

namespace himag {

absl::StatusOr<EdgeList> WeighByNeighborhoods(const Graph& graph,
                                              const Context& context) {
  constexpr uint32_t kVerticesPerTask = 256;
  std::vector<size_t> begins(graph.size() + 1);
  for (const Edge& edge : graph.edges) {
    ++begins[edge.a];
    ++begins[edge.b];
  }
  std::partial_sum(begins.begin(), begins.end(), begins.begin());
  Buffer<uint32_t> adjacent(begins.back());
  for (const Edge& edge : graph.edges) {
    adjacent[--begins[edge.a]] = edge.b;
    adjacent[--begins[edge.b]] = edge.a;
  }
  const auto neighbors = [&](uint32_t v) {
    return std::span(adjacent).subspan(begins[v], begins[v + 1] - begins[v]);
  };

  // The end with more neighbours marks its own, and walks those of the other
  // end, so a hub is never walked for each of its leaves.
  const size_t tasks = graph.size() / kVerticesPerTask + 1;
  std::vector<std::vector<uint32_t>> marks(context.threads);
  std::vector<std::vector<Edge>> found(tasks);
  RETURN_IF_ERROR(ParallelFor(
      context, "weighing edges", tasks, [&](size_t task, int worker) {
        std::vector<uint32_t>& mark = marks[worker];
        mark.resize(graph.size(), kNone);
        const auto begin = static_cast<uint32_t>(task * kVerticesPerTask);
        const uint32_t end = std::min(begin + kVerticesPerTask, graph.size());
        for (uint32_t a = begin; a < end; ++a) {
          const size_t degree = neighbors(a).size();
          for (const uint32_t b : neighbors(a)) mark[b] = a;
          for (const uint32_t b : neighbors(a)) {
            const size_t other = neighbors(b).size();
            if (std::pair(other, b) > std::pair(degree, a)) continue;
            size_t shared = 2;  // The ends themselves.
            for (const uint32_t c : neighbors(b))
              shared += mark[c] == a ? 1 : 0;
            found[task].push_back(
                {a, b,
                 static_cast<double>(shared) / (degree + other + 2 - shared)});
          }
        }
        return absl::OkStatus();
      }));
  EdgeList edges;
  edges.reserve(graph.edges.size());
  for (const auto& part : found)
    edges.insert(edges.end(), part.begin(), part.end());
  return edges;
}

}  // namespace himag
