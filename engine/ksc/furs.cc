#include "engine/ksc/furs.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace himag::ksc {

std::vector<uint32_t> ByDegree(const Adjacency& graph) {
  std::vector<uint32_t> vertices = graph.LinkedVertices();
  std::ranges::stable_sort(vertices, std::greater(),
                           [&](uint32_t v) { return graph.degree(v); });
  return vertices;
}

std::vector<uint32_t> Furs(const Adjacency& graph,
                           std::span<const uint32_t> candidates, size_t size) {
  std::vector<uint32_t> waiting;
  for (const uint32_t vertex : candidates) {
    const uint32_t median = candidates[(candidates.size() - 1) / 2];
    if (graph.degree(vertex) >= graph.degree(median)) waiting.push_back(vertex);
  }
  std::vector<uint32_t> subset;
  std::vector<uint32_t> untouched_in(graph.size(), kNone);
  for (uint32_t pass = 0; !waiting.empty(); ++pass) {
    for (const uint32_t vertex : std::exchange(waiting, {})) {
      if (subset.size() == size) return subset;
      if (untouched_in[vertex] == pass) {
        waiting.push_back(vertex);
        continue;
      }
      subset.push_back(vertex);
      for (const AdjacentVertex& neighbor : graph[vertex]) {
        untouched_in[neighbor.vertex] = pass;
      }
    }
  }
  return subset;
}

}  // namespace himag::ksc
