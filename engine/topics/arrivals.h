// Fits new posts into the groups of a refresh before, at a cost that follows
// their number.

#ifndef HIMAG_ENGINE_TOPICS_ARRIVALS_H_
#define HIMAG_ENGINE_TOPICS_ARRIVALS_H_

#include <vector>

#include "engine/lambdacc/objective.h"
#include "engine/partition.h"

namespace himag {

// For each vertex, whether it is not `known`, or has much of its weight on
// edges to such vertices. `objective` has degree weights.
std::vector<bool> FindUnsettled(const Objective& objective,
                                const std::vector<bool>& known);

// Moves each `unsettled` vertex to the group that attracts it most at `lambda`,
// a few times over. Vertices without a group start alone, so they can form one.
Partition ExtendGroups(const Objective& objective, double lambda,
                       Partition groups, const std::vector<bool>& unsettled);

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_ARRIVALS_H_
