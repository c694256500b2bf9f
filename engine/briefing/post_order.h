// The posts of a graph in the order of their times.

#ifndef HIMAG_ENGINE_BRIEFING_POST_ORDER_H_
#define HIMAG_ENGINE_BRIEFING_POST_ORDER_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/data/node_log.h"

namespace himag::briefing {

// A list of present nodes.
using PostList = std::span<const uint32_t>;

// Every list has the newest post first, and then goes by id, so it does not
// depend on how the posts arrived. Posts without a time come last. Immutable,
// so thread-safe.
class PostOrder {
 public:
  // `nodes` must outlive the order.
  explicit PostOrder(const NodeLog& nodes);

  const NodeLog& nodes() const { return *nodes_; }
  int64_t TimeOf(uint32_t node) const { return nodes_->Of(node).time; }

  PostList newest_first() const { return newest_first_; }  // All posts.
  PostList timed() const;  // Those that have a time.
  // Those posted from `begin`, and before `end`.
  PostList Between(int64_t begin, int64_t end) const;
  PostList PostsWith(uint32_t tag) const {
    return PostList(postings_).subspan(posting_begins_[tag], tag_counts_[tag]);
  }

  // By tag: the posts that have it.
  std::span<const uint32_t> tag_counts() const { return tag_counts_; }
  // HashOfWord() of the tag's spelling.
  uint64_t HashOfTag(uint32_t tag) const { return tag_hashes_[tag]; }

 private:
  const NodeLog* nodes_;
  std::vector<uint32_t> newest_first_;
  std::vector<uint32_t> postings_;

  // By tag.
  std::vector<uint32_t> tag_counts_;
  std::vector<size_t> posting_begins_;
  std::vector<uint64_t> tag_hashes_;
};

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_POST_ORDER_H_
