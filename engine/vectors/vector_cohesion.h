// How alike the vectors of two members of a cluster are, on average.

#ifndef HIMAG_ENGINE_VECTORS_VECTOR_COHESION_H_
#define HIMAG_ENGINE_VECTORS_VECTOR_COHESION_H_

#include "engine/data/node_log.h"
#include "engine/hierarchy.h"
#include "engine/vectors/vector_table.h"

namespace himag {

// Under the cosine, cohesion is the mean cosine over all pairs of members.
// Under the Euclidean metric it is 1 - their distance / that of all pairs of
// nodes, both as root mean squares. It is never below 0. The rows hold nodes.
void SetCohesionFromVectors(const VectorTable& table, const NodeLog& nodes,
                            int threads, Hierarchy& hierarchy);

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_VECTOR_COHESION_H_
