#include "engine/tags/tag_index.h"

#include <algorithm>
#include <numeric>

namespace himag {

TagIndex::TagIndex(const NodeLog& nodes, SimilaritySettings settings)
    : nodes_(nodes),
      similarity_(std::move(settings), nodes.tags()),
      begins_(nodes.tags().size() + 1),
      sizes_(nodes.node_limit()) {
  nodes.ForEach([&](uint32_t node) {
    for (const uint32_t tag : nodes.TagsOf(node)) ++begins_[tag];
    sizes_[node] = similarity_.SizeOf(nodes.TagsOf(node));
  });
  std::partial_sum(begins_.begin(), begins_.end(), begins_.begin());
  postings_.resize(begins_.back());
  nodes.ForEach([&](uint32_t node) {
    for (const uint32_t tag : nodes.TagsOf(node))
      postings_[--begins_[tag]] = node;
  });
}

std::vector<Neighbor> TagIndex::Nearest(std::span<const std::string> tags,
                                        size_t limit) const {
  std::vector<Neighbor> neighbors;
  std::vector<uint64_t> shared(nodes_.node_limit());
  uint64_t size = 0;
  for (const std::string& name : tags) {
    const uint32_t weight = similarity_.WeightOf(name);
    const uint32_t tag = nodes_.tags().Find(name);
    size += weight;
    if (tag == kNone || weight == 0) continue;
    for (const uint32_t node : NodesWith(tag)) {
      if (shared[node] == 0) neighbors.push_back({node, 0});
      shared[node] += weight;
    }
  }
  for (auto& [node, similarity, linked] : neighbors) {
    similarity = similarity_.FromSizes(shared[node], size + sizes_[node]);
    linked = similarity >= similarity_.threshold();
  }
  limit = std::min(limit, neighbors.size());
  std::ranges::partial_sort(
      neighbors, neighbors.begin() + limit, {}, [&](const Neighbor& n) {
        return std::pair(-n.similarity, nodes_.ids()[n.node]);
      });
  neighbors.resize(limit);
  return neighbors;
}

}  // namespace himag
