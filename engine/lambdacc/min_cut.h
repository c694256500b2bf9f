// Minimum s-t cuts, by Boost's Boykov-Kolmogorov algorithm.

#ifndef HIMAG_ENGINE_LAMBDACC_MIN_CUT_H_
#define HIMAG_ENGINE_LAMBDACC_MIN_CUT_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/graph.h"

namespace himag {

// For each node, whether it is on the side of `source` in the minimum cut that
// has the fewest nodes there. Capacities are the edges' weights, which may be
// any finite, positive number.
std::vector<bool> MinimumCut(std::span<const Edge> edges, uint32_t nodes,
                             uint32_t source, uint32_t sink);

}  // namespace himag

#endif  // HIMAG_ENGINE_LAMBDACC_MIN_CUT_H_
