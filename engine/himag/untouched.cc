#include "engine/himag/untouched.h"

#include <algorithm>

#include "engine/disjoint_sets.h"

namespace himag {

std::vector<uint8_t> FindUntouched(std::span<const Edge> old_edges,
                                   std::span<const Edge> new_edges,
                                   std::span<const uint8_t> touched) {
  // One more vertex stands for all that are touched.
  const auto size = static_cast<uint32_t>(touched.size());
  DisjointSets parts(size + 1);
  for (uint32_t v = 0; v < size; ++v) {
    if (touched[v] != 0) parts.Unite(size, v);
  }
  for (const std::span<const Edge> edges : {old_edges, new_edges}) {
    for (const Edge& edge : edges) {
      if (!parts.Connected(edge.a, edge.b)) parts.Unite(edge.a, edge.b);
    }
  }
  std::vector<uint8_t> untouched(size);
  for (uint32_t v = 0; v < size; ++v)
    untouched[v] = parts.Connected(size, v) ? 0 : 1;
  return untouched;
}

std::vector<ForestEdge> ForestOf(std::span<const UntouchedRow> rows) {
  std::vector<ForestEdge> forest;
  forest.reserve(rows.size());
  for (size_t next = 1; next < rows.size(); ++next) {
    const auto [vertex, birth, bond] = rows[next - 1];
    if (bond == 0 || vertex == rows[next].vertex) continue;
    forest.push_back({{vertex, rows[next].vertex, bond}, bond});
  }
  std::ranges::sort(forest, std::greater(), &ForestEdge::bond);
  return forest;
}

}  // namespace himag
