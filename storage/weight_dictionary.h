// Weights repeat, so a record spells each out only once.
//
// A weight is the varint 0 and a double where it first comes, and later its
// number among those, counted from 1.

#ifndef HIMAG_STORAGE_WEIGHT_DICTIONARY_H_
#define HIMAG_STORAGE_WEIGHT_DICTIONARY_H_

#include <bit>
#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "engine/coding.h"

namespace himag::storage {

class WeightEncoder {
 public:
  void Put(double weight, Encoder& out) {
    const auto [entry, is_new] = numbers_.try_emplace(
        std::bit_cast<uint64_t>(weight), numbers_.size() + 1);
    out.Number(is_new ? 0 : entry->second);
    if (is_new) out.Double(weight);
  }

 private:
  absl::flat_hash_map<uint64_t, uint32_t> numbers_;
};

class WeightDecoder {
 public:
  // A weight in [0, 1], or a level's number where those stand for thresholds.
  double Get(Decoder& in) {
    const uint32_t number = in.Below(weights_.size() + 1);
    if (number > 0) return weights_[number - 1];
    const double weight = in.Double();
    return weights_.emplace_back(in.Require(weight >= 0) ? weight : 0);
  }

 private:
  std::vector<double> weights_;
};

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_WEIGHT_DICTIONARY_H_
