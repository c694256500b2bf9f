#include "engine/ksc/levels.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "engine/ksc/greedy.h"
#include "util/status.h"

namespace himag::ksc {
namespace {

std::vector<uint32_t> Unlabelled(const Partition& labels) {
  std::vector<uint32_t> rows;
  for (uint32_t row = 0; row < labels.size(); ++row) {
    if (labels[row] == kNone) rows.push_back(row);
  }
  return rows;
}

// Fills in the rows of `labels` that are kNone. New clusters are numbered from
// `old_clusters`.
absl::Status Complete(const Vectors& vectors, double threshold, bool finest,
                      uint32_t old_clusters, Partition& labels,
                      const Context& context) {
  std::vector<uint32_t> rows = Unlabelled(labels);
  if (old_clusters > 0) {
    ASSIGN_OR_RETURN(const Partition nearest,
                     NearestWithin(vectors.Gather(rows), vectors.Means(labels),
                                   threshold, context));
    for (size_t i = 0; i < rows.size(); ++i) labels[rows[i]] = nearest[i];
    rows = Unlabelled(labels);
  }
  const auto greedy = finest ? GreedyFirstOrder : GreedyMaxOrder;
  ASSIGN_OR_RETURN(const Partition fresh,
                   greedy(vectors.Gather(rows), threshold, context));
  for (size_t i = 0; i < rows.size(); ++i) {
    labels[rows[i]] = old_clusters + fresh[i];
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<Partition>> MergeLevels(
    const Model& model, const Projections& projections,
    std::span<const uint32_t> order, const Context& context) {
  std::vector<uint32_t> vertices;
  for (const uint32_t vertex : order) {
    if (projections.placed[vertex] != 0) vertices.push_back(vertex);
  }
  Vectors vectors = projections.vectors.Gather(vertices);
  // What the model calls the first rows of `vectors`. The others are new.
  std::vector<uint32_t> names;
  if (!model.merges.empty()) names = vertices;

  std::vector<Partition> merges;
  for (size_t level = 0; level < model.thresholds.size(); ++level) {
    Partition labels(vectors.size(), kNone);
    std::vector<uint32_t> old_clusters;
    std::unordered_map<uint32_t, uint32_t> label_of;
    for (size_t row = 0; row < names.size(); ++row) {
      const uint32_t name = model.merges[level][names[row]];
      if (name == kNone) continue;
      const auto [entry, first] = label_of.emplace(name, old_clusters.size());
      if (first) old_clusters.push_back(name);
      labels[row] = entry->second;
    }
    RETURN_IF_ERROR(Complete(vectors, model.thresholds[level], level == 0,
                             old_clusters.size(), labels, context));
    vectors = vectors.Means(labels);
    names = std::move(old_clusters);
    merges.push_back(std::move(labels));
  }

  Partition finest(projections.placed.size(), kNone);
  for (size_t row = 0; row < vertices.size(); ++row) {
    finest[vertices[row]] = merges[0][row];
  }
  merges[0] = std::move(finest);
  return merges;
}

std::vector<Partition> Flatten(std::span<const Partition> merges,
                               std::span<const uint32_t> components) {
  std::vector<Partition> levels;
  Partition clusters = merges[0];
  for (size_t level = 0; level < merges.size(); ++level) {
    std::unordered_map<uint64_t, uint32_t> numbers;
    Partition labels(clusters.size());
    for (size_t vertex = 0; vertex < clusters.size(); ++vertex) {
      uint32_t& cluster = clusters[vertex];
      if (level > 0 && cluster != kNone) cluster = merges[level][cluster];
      const uint64_t key = uint64_t{components[vertex]} << 32 | cluster;
      labels[vertex] = numbers.try_emplace(key, numbers.size()).first->second;
    }
    if (levels.empty() || labels != levels.back()) {
      levels.push_back(std::move(labels));
    }
  }
  std::ranges::reverse(levels);
  return levels;
}

}  // namespace himag::ksc
