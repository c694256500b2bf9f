// The vectors of a graph's nodes, as links by vectors see them.

#ifndef HIMAG_ENGINE_DATA_VECTORS_H_
#define HIMAG_ENGINE_DATA_VECTORS_H_

#include <cstdint>
#include <memory>
#include <span>

#include "absl/status/statusor.h"

namespace himag {

inline constexpr uint32_t kMostDimensions = 8192;

enum class Metric : uint8_t { kCosine, kEuclidean };

// Where the vectors of a NodeLog are. They are finite and, under the cosine,
// not zero. Not thread-safe, and fastest when revisions are read in ascending
// order.
class Vectors {
 public:
  virtual ~Vectors() = default;

  virtual uint32_t dimension() const = 0;  // 0 if no node has had a vector.
  virtual Metric metric() const = 0;

  // Empty if the revision has none. Valid until the next call.
  virtual absl::StatusOr<std::span<const float>> Read(uint32_t revision) = 0;

  // A reader of the same vectors, for another thread.
  virtual std::unique_ptr<Vectors> Clone() const = 0;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_DATA_VECTORS_H_
