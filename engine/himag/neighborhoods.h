// Weights for edges that have none.

#ifndef HIMAG_ENGINE_HIMAG_NEIGHBORHOODS_H_
#define HIMAG_ENGINE_HIMAG_NEIGHBORHOODS_H_

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/graph.h"

namespace himag {

// Returns the edges of `graph`, which has no twins, each weighted by the
// Jaccard similarity of its ends' closed neighbourhoods.
absl::StatusOr<EdgeList> WeighByNeighborhoods(const Graph& graph,
                                              const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_HIMAG_NEIGHBORHOODS_H_
