// From the rows to levels, clusters, their stability and the flat clustering.

#ifndef HIMAG_ENGINE_HIMAG_TREE_H_
#define HIMAG_ENGINE_HIMAG_TREE_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/hierarchy.h"

namespace himag {

// Returns, coarsest first, the `thresholds` that cluster more nodes than the
// next higher threshold does. They end once one clusters `enough_nodes`.
std::vector<Level> KeepLevels(std::span<const double> bonds,
                              std::span<const double> thresholds,
                              double enough_nodes);

// Follows each component of `min_size` or more from level to finer level. It
// stays one cluster until it vanishes, or falls into several: its children.
std::vector<Cluster> GrowTree(std::span<const double> bonds,
                              std::span<const Level> levels, uint32_t min_size,
                              double shave_rate);

}  // namespace himag

#endif  // HIMAG_ENGINE_HIMAG_TREE_H_
