#include "server/graphs/stored_vectors.h"

#include <algorithm>
#include <cmath>

#include "util/status.h"

namespace himag {

Metric MetricOf(const storage::VectorsRecord& graph) {
  return graph.metric() == storage::VectorsRecord::EUCLIDEAN
             ? Metric::kEuclidean
             : Metric::kCosine;
}

absl::Status CheckVector(std::span<const float> vector) {
  if (vector.size() > kMostDimensions) {
    return InvalidArgument("the vector has dimension {}, but the limit is {}",
                           vector.size(), kMostDimensions);
  }
  const auto bad = std::ranges::find_if_not(
      vector, [](float number) { return std::isfinite(number); });
  if (bad == vector.end()) return absl::OkStatus();
  return InvalidArgument("number {} of the vector is {}, but must be finite",
                         bad - vector.begin() + 1,
                         std::isnan(*bad) ? "NaN" : "infinite");
}

absl::Status CheckVectorFits(std::span<const float> vector, size_t dimension,
                             Metric metric) {
  if (vector.size() != dimension) {
    return InvalidArgument(
        "the vector has dimension {}, but the graph's vectors have {}",
        vector.size(), dimension);
  }
  const auto is_zero = [](float number) { return number == 0; };
  if (metric != Metric::kCosine || !std::ranges::all_of(vector, is_zero))
    return absl::OkStatus();
  return InvalidArgument(
      "the vector is zero, so it has no cosine with any other; leave it out, "
      "or use a graph with --metric euclidean [field `metric`]");
}

absl::StatusOr<std::span<const float>> StoredVectors::Read(uint32_t revision) {
  if (!nodes_.revision(revision).has_vector()) return std::span<const float>();
  ASSIGN_OR_RETURN(const std::span<const float> vector, reader_.Read(revision));
  return vector.size() == dimension_ ? vector : std::span<const float>();
}

}  // namespace himag
