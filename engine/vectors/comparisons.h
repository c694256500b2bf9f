// Comparing many vectors with many, and offering each pair to both its lists.

#ifndef HIMAG_ENGINE_VECTORS_COMPARISONS_H_
#define HIMAG_ENGINE_VECTORS_COMPARISONS_H_

#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "engine/context.h"
#include "engine/vectors/nearest_lists.h"
#include "engine/vectors/vector_table.h"

namespace himag {

// The pairs of a visitor and a member. All have vectors.
struct Meeting {
  std::span<const uint32_t> visitors;
  std::span<const uint32_t> members;
};

absl::Status CompareAt(std::span<const Meeting> meetings,
                       const VectorTable& table, NearestLists& lists,
                       const Context& context);

// Compares each of `choosers` with all of `nodes`, which include them.
absl::Status CompareWithAll(std::span<const uint32_t> choosers,
                            std::span<const uint32_t> nodes,
                            const VectorTable& table, NearestLists& lists,
                            const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_COMPARISONS_H_
