// What linking all vectors anew would give and cost.

#ifndef HIMAG_ENGINE_VECTORS_VECTOR_ESTIMATE_H_
#define HIMAG_ENGINE_VECTORS_VECTOR_ESTIMATE_H_

#include "engine/links.h"

namespace himag {

// Links a sample of the nodes among themselves. The time is that for the least
// reach, which vectors without any groups exceed.
absl::StatusOr<LinkEstimate> EstimateVectorLinks(const LinkInput& input,
                                                 const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_VECTOR_ESTIMATE_H_
