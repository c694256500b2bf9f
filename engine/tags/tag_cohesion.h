// How alike the tags of two members of a cluster are, on average.

#ifndef HIMAG_ENGINE_TAGS_TAG_COHESION_H_
#define HIMAG_ENGINE_TAGS_TAG_COHESION_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/data/node_log.h"
#include "engine/hierarchy.h"
#include "engine/tags/similarity.h"

namespace himag {

// The cohesion of a growing set of posts.
class TagCounter {
 public:
  explicit TagCounter(const Similarity& similarity)
      : similarity_(similarity), counts_(similarity.tag_count()) {}

  void Add(std::span<const uint32_t> tags) {
    uint64_t shared = 0;
    uint64_t size = 0;
    for (const uint32_t tag : tags) {
      const uint64_t weight = similarity_.WeightOf(tag);
      shared += weight * counts_[tag]++;
      size += weight;
    }
    shared_ += static_cast<double>(shared);
    size_ += static_cast<double>(size);
    added_.push_back(tags);
  }

  double Cohesion() const {
    const auto posts = static_cast<double>(added_.size());
    return similarity_.FromSizes(shared_ / (posts * (posts - 1) / 2),
                                 2 * size_ / posts);
  }

  void Clear() {
    for (const std::span<const uint32_t> tags : added_) {
      for (const uint32_t tag : tags) counts_[tag] = 0;
    }
    added_.clear();
    shared_ = size_ = 0;
  }

 private:
  const Similarity& similarity_;
  std::vector<uint32_t> counts_;
  std::vector<std::span<const uint32_t>> added_;
  double shared_ = 0;  // Summed over all pairs.
  double size_ = 0;    // Summed over all posts.
};

// Sets each cluster's cohesion to the similarity of two posts that have the
// members' mean size, and share what two members share on average. That follows
// from how many members have each tag, without edges.
void SetCohesionFromTags(const NodeLog& nodes, const Similarity& similarity,
                         int threads, Hierarchy& hierarchy);

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_TAG_COHESION_H_
