// HIMAG from refresh to refresh. While a graph only grows, the essential edges
// of the old graph stand in for it: see essential.h.

#ifndef HIMAG_ENGINE_HIMAG_INCREMENTAL_H_
#define HIMAG_ENGINE_HIMAG_INCREMENTAL_H_

#include "absl/status/statusor.h"
#include "engine/method.h"

namespace himag {

// Method::Update() for links that have a weight floor. The state's edges are
// the essential ones. The result is always that of a run from nothing.
absl::StatusOr<MethodUpdate> UpdateHimag(const MethodChange& change,
                                         const Parameters& values,
                                         MethodState& state,
                                         const Context& context);

// Method::Update() for weighted links whose vertices are the nodes. It does not
// sort the edges, since HIMAG's answer does not depend on their order.
absl::StatusOr<MethodUpdate> RunOnAllEdges(const MethodChange& change,
                                           const Parameters& values,
                                           MethodState& state,
                                           const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_HIMAG_INCREMENTAL_H_
