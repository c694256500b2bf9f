// The edges that users have given.

#ifndef HIMAG_ENGINE_DATA_EDGE_LOG_H_
#define HIMAG_ENGINE_DATA_EDGE_LOG_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/data/shared_vector.h"
#include "engine/graph.h"
#include "util/assert.h"

namespace himag {

// Edges between the nodes of a NodeLog, with a < b. Both lists only grow, so
// any version of the graph is a prefix of each. Replacing a weight retires the
// old edge and adds another. Copied and shared under the rules of SharedVector.
struct EdgeLog {
  SharedVector<Edge> added;
  SharedVector<uint64_t> retired;  // Indexes into `added`.

  uint64_t size() const { return added.size() - retired.size(); }

  // Calls `visit(edge, index)` for each edge that is not retired.
  template <typename Visit>
  void ForEach(Visit visit) const {
    ASSERT(retired.size() <= added.size());
    std::vector<bool> gone(added.size());
    for (const uint64_t index : retired.span()) gone[index] = true;
    for (uint64_t index = 0; index < gone.size(); ++index) {
      if (!gone[index]) visit(added[index], index);
    }
  }

  // The edges that are not retired. They are copied to `buffer` if need be.
  std::span<const Edge> Current(EdgeList& buffer) const {
    if (retired.size() == 0) return added.span();
    buffer.clear();
    buffer.reserve(size());
    ForEach(
        [&](const Edge& edge, uint64_t /*index*/) { buffer.push_back(edge); });
    return buffer;
  }
};

}  // namespace himag

#endif  // HIMAG_ENGINE_DATA_EDGE_LOG_H_
