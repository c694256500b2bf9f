// Dealing a list of nodes out to threads.

#ifndef HIMAG_ENGINE_VECTORS_NODE_PARTS_H_
#define HIMAG_ENGINE_VECTORS_NODE_PARTS_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>

#include "engine/context.h"

namespace himag {

// Calls `body(part, first)` for parts of `nodes`, as by ParallelFor(). `first`
// is the place of the part in `nodes`.
template <typename Body>
absl::Status ForEachPart(const Context& context, std::string_view stage,
                         std::span<const uint32_t> nodes, Body body) {
  constexpr size_t kPartSize = 384;
  const size_t parts = (nodes.size() + kPartSize - 1) / kPartSize;
  return ParallelFor(context, stage, parts, [&](size_t part, int /*worker*/) {
    const size_t first = part * kPartSize;
    body(nodes.subspan(first, std::min(kPartSize, nodes.size() - first)),
         first);
    return absl::OkStatus();
  });
}

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_NODE_PARTS_H_
