// Which posts have each tag.

#ifndef HIMAG_ENGINE_TAGS_TAG_INDEX_H_
#define HIMAG_ENGINE_TAGS_TAG_INDEX_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "engine/links.h"
#include "engine/tags/similarity.h"

namespace himag {

// For questions about one version of a graph. Immutable, so thread-safe.
class TagIndex {
 public:
  // `nodes` must outlive the index.
  TagIndex(const NodeLog& nodes, SimilaritySettings settings);

  const NodeLog& nodes() const { return nodes_; }
  const Similarity& similarity() const { return similarity_; }

  std::span<const uint32_t> NodesWith(uint32_t tag) const {
    return std::span(postings_).subspan(begins_[tag],
                                        begins_[tag + 1] - begins_[tag]);
  }

  // Up to `limit` posts that share one of `tags`, which are normalised and
  // distinct: the most similar first, then by id.
  std::vector<Neighbor> Nearest(std::span<const std::string> tags,
                                size_t limit) const;

 private:
  const NodeLog& nodes_;
  Similarity similarity_;
  std::vector<size_t> begins_;
  std::vector<uint32_t> postings_;
  std::vector<uint64_t> sizes_;  // By node.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_TAG_INDEX_H_
