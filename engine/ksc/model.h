// What MH-KSC keeps from one refresh to the next.

#ifndef HIMAG_ENGINE_KSC_MODEL_H_
#define HIMAG_ENGINE_KSC_MODEL_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/ksc/kernel.h"
#include "engine/partition.h"

namespace himag::ksc {

struct Model {
  // Whether the kernel counts each vertex among its own neighbours.
  bool loops = false;
  Kernel kernel;
  std::vector<double> thresholds;  // One for each level, finest first.
  // The clusters at the time of training. The first has the finest cluster of
  // each vertex, or kNone, and each later one groups the clusters before it.
  std::vector<Partition> merges;
};

// The bytes name vertices by their `keys`. They are a storage format: the
// version, and then arrays, each after its length. All numbers are 32 bits wide
// and little-endian, except for the thresholds, which are doubles.
//
//   1, or 2 for a model with `loops`
//   bias; the number of lists; for each: its keys, its weights, its alpha
//   thresholds; the keys of the clustered vertices; for each level, its merges
std::string Encode(const Model& model, std::span<const uint32_t> keys);

// Reads a model for the vertices that now have `keys`, leaving out those that
// are gone. DATA_LOSS if the bytes are not a model.
absl::StatusOr<Model> Decode(std::string_view bytes,
                             std::span<const uint32_t> keys);

}  // namespace himag::ksc

#endif  // HIMAG_ENGINE_KSC_MODEL_H_
