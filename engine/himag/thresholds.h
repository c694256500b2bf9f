// The weights at which the graph is cut. From one to the next, the share
// `shave_rate` of the remaining edges is shaved off. They are distinct, and
// strongest first.

#ifndef HIMAG_ENGINE_HIMAG_THRESHOLDS_H_
#define HIMAG_ENGINE_HIMAG_THRESHOLDS_H_

#include <vector>

#include "engine/himag/weight_bins.h"
#include "engine/histogram.h"

namespace himag {

std::vector<double> Thresholds(const Histogram& weights, double shave_rate);

// For edges that each join one pair of nodes.
std::vector<double> Thresholds(const WeightBins& weights, double shave_rate);

}  // namespace himag

#endif  // HIMAG_ENGINE_HIMAG_THRESHOLDS_H_
