// Some vectors, laid out so that their distances to others are quick to find.

#ifndef HIMAG_ENGINE_VECTORS_VECTOR_PANEL_H_
#define HIMAG_ENGINE_VECTORS_VECTOR_PANEL_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "engine/buffer.h"
#include "engine/vectors/vector_space.h"

namespace himag {

// The const methods are thread-safe.
class VectorPanel {
 public:
  // The rows of the `members`, which are at least one, must outlive it.
  VectorPanel(const VectorSpace& space, std::vector<VectorRow> members);
  VectorPanel(const VectorPanel&) = delete;
  VectorPanel& operator=(const VectorPanel&) = delete;

  // How many members leave a panel in the processor's cache.
  static size_t BestSize(const VectorSpace& space);

  size_t size() const { return members_.size(); }
  // The size, rounded up to whole strips: see kernels.h.
  size_t width() const { return strips_.size() / space_.words(); }

  // Visits the place of each query in turn, with its distances to the members.
  // They are padded with kNoDistance to the width, and `visit` may change them.
  using Visitor = absl::FunctionRef<void(size_t, std::span<Distance>)>;
  void Measure(std::span<const VectorRow> queries, Visitor visit) const;

 private:
  VectorSpace space_;
  std::vector<VectorRow> members_;
  Buffer<int32_t> storage_;
  std::span<int32_t> strips_;  // In `storage_`.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_VECTORS_VECTOR_PANEL_H_
