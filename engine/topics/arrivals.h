// Fits new posts into the groups of a refresh before, at a cost that follows
// their number.

#ifndef HIMAG_ENGINE_TOPICS_ARRIVALS_H_
#define HIMAG_ENGINE_TOPICS_ARRIVALS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/partition.h"
#include "engine/topics/placement.h"
#include "engine/topics/voiced_graph.h"

namespace himag {

// How many posts have come since all groups were last reviewed. Nothing if they
// are due for it: if there were no topics, or the posts have doubled.
std::optional<uint64_t> CountUnreviewed(const TopicPlacement& before);

// For each vertex, whether it is not `known`, or has much of its weight on
// edges to such vertices.
std::vector<bool> FindUnsettled(const VoicedGraph& graph,
                                const std::vector<bool>& known);

// Moves each `unsettled` vertex to the group that attracts it most at `lambda`,
// a few times over. Vertices without a group start alone, so they can form one.
Partition ExtendGroups(const VoicedGraph& graph, double lambda,
                       Partition groups, const std::vector<bool>& unsettled);

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_ARRIVALS_H_
