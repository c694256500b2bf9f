#include "engine/ranks.h"

#include <algorithm>
#include <numeric>

#include "engine/context.h"

namespace himag {

std::vector<uint32_t> RanksOf(std::span<const uint32_t> sorted,
                              uint32_t node_limit) {
  std::vector<uint32_t> ranks(node_limit, kNone);
  for (uint32_t rank = 0; rank < sorted.size(); ++rank)
    ranks[sorted[rank]] = rank;
  return ranks;
}

EdgeList SortByRank(std::span<const Edge> edges,
                    std::span<const uint32_t> ranks, int threads) {
  std::vector<size_t> begins(ranks.size() + 1);
  for (const Edge& edge : edges)
    ++begins[std::min(ranks[edge.a], ranks[edge.b])];
  std::partial_sum(begins.begin(), begins.end(), begins.begin());
  EdgeList sorted(edges.size());
  for (const Edge& edge : edges) {
    const auto [a, b] = std::minmax(ranks[edge.a], ranks[edge.b]);
    sorted[--begins[a]] = {a, b, edge.weight};
  }
  constexpr size_t kRanksPerTask = 1 << 12;
  const size_t tasks = (ranks.size() + kRanksPerTask - 1) / kRanksPerTask;
  ParallelFor(threads, tasks, [&](size_t task, int) {
    const size_t end = std::min((task + 1) * kRanksPerTask, ranks.size());
    for (size_t a = task * kRanksPerTask; a < end; ++a) {
      std::ranges::sort(sorted.begin() + begins[a],
                        sorted.begin() + begins[a + 1], {}, &Edge::b);
    }
  });
  return sorted;
}

}  // namespace himag
