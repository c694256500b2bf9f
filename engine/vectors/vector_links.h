// Links from each node to those whose vectors are nearest to its own.

#ifndef HIMAG_ENGINE_VECTORS_VECTOR_LINKS_H_
#define HIMAG_ENGINE_VECTORS_VECTOR_LINKS_H_

#include "engine/links.h"

namespace himag {

// It needs LinkInput::vectors. docs/vectors.md defines its edges.
const LinkKind& VectorLinkKind();

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_VECTOR_LINKS_H_
