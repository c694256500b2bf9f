#include "engine/briefing/post_order.h"

#include <algorithm>
#include <limits>
#include <ranges>
#include <utility>

#include "engine/briefing/text_sketch.h"

namespace himag::briefing {
namespace {

std::vector<uint32_t> SortNewestFirst(const NodeLog& nodes) {
  std::vector<std::pair<int64_t, uint32_t>> posts;
  posts.reserve(nodes.size());
  nodes.ForEach(
      [&](uint32_t node) { posts.emplace_back(nodes.Of(node).time, node); });
  std::ranges::sort(posts, [&](const auto& a, const auto& b) {
    if (a.first != b.first) return a.first > b.first;
    return nodes.ids()[a.second] < nodes.ids()[b.second];
  });
  std::vector<uint32_t> sorted;
  sorted.reserve(posts.size());
  for (const auto& [time, node] : posts) sorted.push_back(node);
  return sorted;
}

}  // namespace

PostOrder::PostOrder(const NodeLog& nodes)
    : nodes_(&nodes),
      newest_first_(SortNewestFirst(nodes)),
      tag_counts_(nodes.tags().size()) {
  nodes.ForEach([&](uint32_t node) {
    for (const uint32_t tag : nodes.TagsOf(node)) ++tag_counts_[tag];
  });
  size_t end = 0;
  for (uint32_t tag = 0; tag < tag_counts_.size(); ++tag) {
    end += tag_counts_[tag];
    posting_begins_.push_back(end);
    tag_hashes_.push_back(HashOfWord(nodes.tags()[tag]));
  }
  // Each tag's list is filled from its end.
  postings_.resize(end);
  for (const uint32_t node : std::views::reverse(newest_first_)) {
    for (const uint32_t tag : nodes.TagsOf(node))
      postings_[--posting_begins_[tag]] = node;
  }
}

PostList PostOrder::Between(int64_t begin, int64_t end) const {
  const auto first_before = [&](int64_t time) {
    return std::ranges::partition_point(
        newest_first_, [&](uint32_t node) { return TimeOf(node) >= time; });
  };
  return {first_before(end), first_before(std::min(begin, end))};
}

PostList PostOrder::timed() const {
  return Between(kNoTime + 1, std::numeric_limits<int64_t>::max());
}

}  // namespace himag::briefing
