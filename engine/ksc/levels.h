// The test phase: the clusters of the whole graph at every level.

#ifndef HIMAG_ENGINE_KSC_LEVELS_H_
#define HIMAG_ENGINE_KSC_LEVELS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/ksc/model.h"

namespace himag::ksc {

// Groups the placed vertices at each threshold of `model`, and returns merges
// in the form of Model::merges. `order` lists the vertices that have an edge,
// in the order in which they may found a cluster.
//
// If the model has merges, those stand. Each new vertex, and then each cluster
// of only new ones, joins the nearest old cluster within the level's threshold.
// What is left is grouped as in training.
absl::StatusOr<std::vector<Partition>> MergeLevels(
    const Model& model, const Projections& projections,
    std::span<const uint32_t> order, const Context& context);

// The cluster of each vertex at each level of `merges`, coarsest first, without
// levels that change nothing. No cluster spans two `components`, and the
// vertices of a component that are not placed are one cluster.
std::vector<Partition> Flatten(std::span<const Partition> merges,
                               std::span<const uint32_t> components);

}  // namespace himag::ksc

#endif  // HIMAG_ENGINE_KSC_LEVELS_H_
