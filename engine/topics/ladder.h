// Clusters a graph at many resolutions, and chooses among them.

#ifndef HIMAG_ENGINE_TOPICS_LADDER_H_
#define HIMAG_ENGINE_TOPICS_LADDER_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/partition.h"
#include "engine/topics/voiced_graph.h"

namespace himag {

inline constexpr int kRungsPerDoubling = 2;  // Of the resolution.

// Leiden's modularity at one resolution. Borders are rough in a large graph.
struct Rung {
  double resolution;
  Partition groups;  // Without background.
  // Of the groups' shares of all weight.
  double entropy = 0;  // In bits.
  double largest_share = 0;
};

using Ladder = std::vector<Rung>;  // From the finest to the broadest.

// The ladder reaches `wanted` groups, if `graph` has so many.
absl::StatusOr<Ladder> BuildLadder(const VoicedGraph& graph, uint32_t wanted,
                                   const Context& context);

// The index of the rung that has the natural groups of `graph`.
//
// A higher resolution cuts a continuum into ever more groups, but leaves groups
// that stand apart as they are. So the rung is the one around which the entropy
// changes least, and a broad one if the entropy changes fast everywhere.
size_t ChooseRung(const VoicedGraph& graph, const Ladder& ladder);

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_LADDER_H_
