// The paper's dictionary sort: the order of the rows of the HMA matrix.

#ifndef HIMAG_ENGINE_HIMAG_ROWS_H_
#define HIMAG_ENGINE_HIMAG_ROWS_H_

#include <cstdint>
#include <span>

#include "engine/hierarchy.h"
#include "engine/himag/forest.h"

namespace himag {

// Returns a hierarchy with only its nodes, bonds and strengths. Node i is one
// of the twins of vertex `vertex_of[i]`, or of none if that is kNone.
//
// Where components merge, the larger comes first, and then the one with the
// lowest node. The order is therefore the same for every spanning forest and
// every numbering of the vertices.
Hierarchy ArrangeRows(std::span<const uint32_t> vertex_of,
                      std::span<const double> births,
                      std::span<const ForestEdge> forest);

}  // namespace himag

#endif  // HIMAG_ENGINE_HIMAG_ROWS_H_
