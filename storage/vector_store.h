// The vectors of a graph's posts in the store, each as it was given.

#ifndef HIMAG_STORAGE_VECTOR_STORE_H_
#define HIMAG_STORAGE_VECTOR_STORE_H_

#include <cstdint>
#include <span>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/buffer.h"
#include "storage/graph_store.h"

namespace himag::storage {

inline std::string_view BytesOfVector(std::span<const float> vector) {
  return {reinterpret_cast<const char*>(vector.data()), vector.size_bytes()};
}

// Stores the vectors of the revisions from `first` on. `vectors` has those of
// as many of them as have one, in order.
void AppendVectors(const GraphStore& store, const NodeLog& nodes,
                   uint32_t first,
                   std::span<const std::span<const float>> vectors,
                   Transaction& transaction);

// Drops the vectors of `revisions`, which ascend.
absl::Status EraseVectors(const GraphStore& store,
                          std::span<const uint32_t> revisions,
                          Transaction& transaction);

// Reads vectors, and keeps the last block. Not thread-safe.
class VectorReader {
 public:
  explicit VectorReader(const GraphStore& store) : store_(store) {}

  // Empty if there is none. Valid until the next call.
  absl::StatusOr<std::span<const float>> Read(uint32_t revision);

  // The last block has the revisions from first() up to end().
  uint32_t first() const { return first_; }
  uint32_t end() const { return end_; }

 private:
  absl::Status Load(std::string_view key, std::string_view block);

  GraphStore store_;
  uint32_t first_ = 0;
  uint32_t end_ = 0;
  size_t dimension_ = 0;
  Buffer<float> numbers_;
};

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_VECTOR_STORE_H_
