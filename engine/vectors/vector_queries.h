// Finding the stored vectors that are nearest to a new one.

#ifndef HIMAG_ENGINE_VECTORS_VECTOR_QUERIES_H_
#define HIMAG_ENGINE_VECTORS_VECTOR_QUERIES_H_

#include <span>
#include <vector>

#include "engine/links.h"
#include "engine/vectors/vector_table.h"

namespace himag {

// Spares the queries that use `indexes` from reading the vectors again.
void SetVectorsForQueries(const VectorTable& table, const IndexCache& indexes);

// As LinkKind::Nearest(). It is exact where the links are. In a larger graph
// the first query divides the vectors into cells, and each searches the
// nearest.
absl::StatusOr<std::vector<Neighbor>> NearestByVector(
    const LinkInput& input, const IndexCache& indexes,
    std::span<const float> vector, size_t limit);

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_VECTOR_QUERIES_H_
