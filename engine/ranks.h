// Numbering nodes by the order of their ids, as MethodInput promises.

#ifndef HIMAG_ENGINE_RANKS_H_
#define HIMAG_ENGINE_RANKS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/graph.h"

namespace himag {

// For each node below `node_limit`, its place in `sorted`, or kNone.
std::vector<uint32_t> RanksOf(std::span<const uint32_t> sorted,
                              uint32_t node_limit);

// Returns `edges` with each node replaced by its rank, and sorted, with a < b.
EdgeList SortByRank(std::span<const Edge> edges,
                    std::span<const uint32_t> ranks, int threads = 1);

}  // namespace himag

#endif  // HIMAG_ENGINE_RANKS_H_
