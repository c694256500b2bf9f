#include "files/records/points.h"

#include <algorithm>
#include <cmath>

#include "files/records/edges.h"
#include "files/records/vectors.h"
#include "files/text.h"
#include "himag/v1/graphs.pb.h"

namespace himag::files {
namespace {

// A block is a square of the table of pairs, so that it needs few ids.
constexpr size_t kBlockSide = 316;
static_assert(kBlockSide * kBlockSide <= kBlockEdges);

}  // namespace

absl::Status PointWriter::Add(int64_t line, std::optional<std::string_view> id,
                              std::span<const std::string_view> coordinates,
                              char decimal_mark) {
  if (as_vectors_) {
    return reading_.vectors().AddPoint(line, id, coordinates, decimal_mark);
  }
  if (ids_.size() == kMostDenseNodes) {
    return reading_.Error(
        line,
        "there are more than {} points, and every pair would "
        "be an edge; read them with --as vectors instead, into a "
        "graph with --metric euclidean",
        kMostDenseNodes);
  }
  if (ids_.empty()) dimensions_ = coordinates.size();
  if (coordinates.size() != dimensions_) {
    return reading_.Reject(line, "the point has {} coordinates, and others {}",
                           coordinates.size(), dimensions_);
  }
  coordinates_.resize(ids_.size() * dimensions_);  // Drops a skipped point's.
  for (const std::string_view text : coordinates) {
    const std::optional<double> number = ParseNumber(text, decimal_mark);
    if (!number || !std::isfinite(*number)) {
      return reading_.Reject(line, "the coordinate {}", FaultOfNumber(text));
    }
    if (std::abs(*number) > 1e150) {  // Its square must be finite.
      return reading_.Reject(line, "the coordinate {} is too large", *number);
    }
    coordinates_.push_back(*number);
  }
  std::string name = id ? std::string(*id) : std::to_string(ids_.size());
  if (const std::optional<std::string> fault = FaultOfId(name)) {
    return reading_.Reject(line, "the id {}", *fault);
  }
  NormalizeToNfc(name);
  if (!known_.insert(name).second) {
    return reading_.Reject(line, "the id {} is that of an earlier point",
                           Quoted(name));
  }
  ids_.push_back(std::move(name));
  return absl::OkStatus();
}

absl::Status PointWriter::Finish() {
  const size_t count = ids_.size();
  double largest = 0;
  size_t side = kBlockSide;
  for (size_t a = 0; a < count; ++a) {
    side = std::min(side, 1 + kBlockIdBytes / 2 / (ids_[a].size() + 4));
    for (size_t b = 0; b < a; ++b) {
      largest = std::max(largest, SquaredDistance(a, b));
    }
  }
  // Points that all coincide are as alike as can be.
  largest = largest > 0 ? std::sqrt(largest) : 1;

  v1::EdgeBlock block;
  for (size_t top = 0; top < count; top += side) {
    const size_t bottom = std::min(top + side, count);
    for (size_t left = top; left < count; left += side) {
      const size_t right = std::min(left + side, count);
      block.Clear();
      for (size_t a = top; a < bottom; ++a) block.add_nodes(ids_[a]);
      const size_t offset = left == top ? 0 : bottom - top;
      for (size_t b = left; offset > 0 && b < right; ++b) {
        block.add_nodes(ids_[b]);
      }
      const auto room = static_cast<int>((bottom - top) * (right - left));
      const auto make_room = [&](auto& field) {
        field.Reserve(room);
        return field.AddNAlreadyReserved(room);
      };
      uint32_t* sources = make_room(*block.mutable_sources());
      uint32_t* targets = make_room(*block.mutable_targets());
      double* weights = make_room(*block.mutable_weights());
      int size = 0;
      for (size_t a = top; a < bottom; ++a) {
        for (size_t b = std::max(left, a + 1); b < right; ++b) {
          sources[size] = a - top;
          targets[size] = b - left + offset;
          weights[size] = 1 - std::sqrt(SquaredDistance(a, b)) / largest;
          if (weights[size] > 0) ++size;
        }
      }
      block.mutable_sources()->Truncate(size);
      block.mutable_targets()->Truncate(size);
      block.mutable_weights()->Truncate(size);
      RETURN_IF_ERROR(reading_.Emit(block));
    }
  }
  return absl::OkStatus();
}

inline double PointWriter::SquaredDistance(size_t a, size_t b) const {
  double sum = 0;
  for (size_t i = 0; i < dimensions_; ++i) {
    const double difference =
        coordinates_[a * dimensions_ + i] - coordinates_[b * dimensions_ + i];
    sum += difference * difference;
  }
  return sum;
}

}  // namespace himag::files
