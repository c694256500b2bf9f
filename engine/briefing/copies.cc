#include "engine/briefing/copies.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "engine/disjoint_sets.h"
#include "util/status.h"

namespace himag::briefing {
namespace {

using NodePairs = std::vector<std::pair<uint32_t, uint32_t>>;

NodePairs FindCopiedTexts(const CopySearch& search, size_t band) {
  NodePairs pairs;
  absl::flat_hash_map<uint64_t, uint32_t> last_with_key(search.order.size());
  for (const uint32_t node : search.order) {
    const TextSketch& sketch = search.sketches[node];
    const uint64_t key = sketch.KeyOfBand(band);
    if (key == 0) continue;
    uint32_t& last = last_with_key.try_emplace(key, node).first->second;
    if (last != node && sketch.IsNearCopyOf(search.sketches[last]))
      pairs.emplace_back(node, last);
    last = node;
  }
  return pairs;
}

// Tells whether two lists of tags are one account's block. A tag weighs the
// logarithm of its rarity, in fixed point so that sums are exact. A tag of one
// post weighs nothing, since shops add such tags for each product.
class TagBlocks {
 public:
  static constexpr size_t kLeastTags = 4;

  explicit TagBlocks(const CopySearch& search) {
    constexpr double kUnit = 256;
    const auto posts = static_cast<double>(search.order.size());
    for (const uint32_t count : search.tag_counts) {
      const double rarity = count < 2 ? 0 : std::log(posts / count);
      weights_.push_back(static_cast<uint32_t>(kUnit * rarity));
    }
    // By chance, few pairs among all posts would share so much.
    telling_weight_ = 1.5 * kUnit * std::log(posts);
  }

  // `a` and `b` ascend.
  bool AreOne(std::span<const uint32_t> a, std::span<const uint32_t> b) const {
    constexpr size_t kManyTags = 6;
    size_t shared_tags = 0;
    double shared = 0;
    for (size_t i = 0, j = 0; i < a.size() && j < b.size();) {
      const uint32_t tag_of_a = a[i];
      const uint32_t tag_of_b = b[j];
      if (tag_of_a == tag_of_b) {
        ++shared_tags;
        shared += weights_[tag_of_a];
      }
      i += tag_of_a <= tag_of_b ? 1 : 0;
      j += tag_of_b <= tag_of_a ? 1 : 0;
    }
    if (shared_tags < kLeastTags) return false;
    const double all = WeightOf(a) + WeightOf(b) - shared;
    if (shared >= 0.75 * all) return true;
    return shared_tags >= kManyTags && shared >= telling_weight_ &&
           shared >= 0.3 * all;
  }

 private:
  double WeightOf(std::span<const uint32_t> tags) const {
    double sum = 0;
    for (const uint32_t tag : tags) sum += weights_[tag];
    return sum;
  }

  std::vector<uint32_t> weights_;  // By tag.
  double telling_weight_ = 0;
};

NodePairs FindRepeatedTags(const CopySearch& search) {
  constexpr size_t kTagsTried = 4;
  const NodeLog& nodes = search.nodes;
  const TagBlocks blocks(search);
  const auto rarity = [&](uint32_t tag) {
    return std::pair(search.tag_counts[tag], search.tag_hashes[tag]);
  };
  NodePairs pairs;
  std::vector<uint32_t> last_with_tag(search.tag_counts.size(), kNone);
  std::vector<uint32_t> rarest;
  for (const uint32_t node : search.order) {
    const std::span<const uint32_t> tags = nodes.TagsOf(node);
    if (nodes.Of(node).author != kNone || tags.size() < TagBlocks::kLeastTags)
      continue;
    rarest.clear();
    for (const uint32_t tag : tags) {
      if (last_with_tag[tag] != kNone) rarest.push_back(tag);
    }
    const size_t tried = std::min(rarest.size(), kTagsTried);
    std::ranges::partial_sort(rarest, rarest.begin() + tried, {}, rarity);
    uint32_t compared = kNone;
    for (const uint32_t tag : std::span(rarest).first(tried)) {
      const uint32_t other = last_with_tag[tag];
      if (other != compared && blocks.AreOne(tags, nodes.TagsOf(other)))
        pairs.emplace_back(node, other);
      compared = other;
    }
    for (const uint32_t tag : tags) last_with_tag[tag] = node;
  }
  return pairs;
}

}  // namespace

absl::StatusOr<std::vector<uint32_t>> GroupCopies(const CopySearch& search,
                                                  const Context& context) {
  constexpr int kMostThreads = 2;  // Each has a table of all posts.
  Context few_threads = context;
  few_threads.threads = std::min(context.threads, kMostThreads);
  std::array<NodePairs, TextSketch::kBands + 2> found;
  const auto find = [&](size_t task, int /*worker*/) {
    found[task] = task == 0 ? FindRepeatedTags(search)
                            : FindCopiedTexts(search, task - 1);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(
      ParallelFor(few_threads, "finding near copies", found.size(), find));

  DisjointSets sets(search.nodes.node_limit());
  for (const NodePairs& pairs : found) {
    for (const auto& [a, b] : pairs) sets.Unite(a, b);
  }
  std::vector<uint32_t> groups(search.nodes.node_limit());
  for (uint32_t node = 0; node < groups.size(); ++node)
    groups[node] = sets.Find(node);
  return groups;
}

}  // namespace himag::briefing
