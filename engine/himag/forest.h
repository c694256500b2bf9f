// The spanning forest that holds the clusters at every threshold.
//
// An edge joins its ends once it is present and both are dense: at its
// effective weight, the least of its weight and their births. The components at
// any threshold are those of a maximum spanning forest under effective weights.

#ifndef HIMAG_ENGINE_HIMAG_FOREST_H_
#define HIMAG_ENGINE_HIMAG_FOREST_H_

#include <span>
#include <vector>

#include "engine/himag/weight_bins.h"

namespace himag {

struct ForestEdge {
  Edge edge;
  double bond;  // Its effective weight, above 0.
};

// Returns such a forest, strongest bond first.
std::vector<ForestEdge> SpanningForest(const BinnedGraph& graph,
                                       std::span<const double> births);

}  // namespace himag

#endif  // HIMAG_ENGINE_HIMAG_FOREST_H_
