#include "engine/briefing/repeated_tags.h"

#include <algorithm>
#include <cmath>

#include "engine/disjoint_sets.h"

namespace himag::briefing {
namespace {

// Tells whether two lists of tags are one account's block. A tag weighs the
// logarithm of its rarity, in fixed point so that sums are exact. A tag of one
// post weighs nothing, since shops add such tags for each product.
class TagBlocks {
 public:
  static constexpr size_t kLeastTags = 4;

  explicit TagBlocks(const PostOrder& order) {
    constexpr double kUnit = 256;
    const auto posts = static_cast<double>(order.newest_first().size());
    for (const uint32_t count : order.tag_counts()) {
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

// Whether the middle half of `posts`, newest first, spans two weeks. The tags
// of an event also keep together, but only for days.
bool LastForWeeks(const PostOrder& order, PostList posts) {
  constexpr int64_t kTwoWeeks = int64_t{14} * 24 * 3600 * 1'000'000;
  const int64_t late = order.TimeOf(posts[posts.size() / 4]);
  const int64_t early = order.TimeOf(posts[posts.size() * 3 / 4]);
  return early == kNoTime || late - early >= kTwoWeeks;
}

// The other tags, ascending, that four in five of `posts` have, by an even
// sample. `counts` is scratch by tag, and is left all zero.
std::vector<uint32_t> FindCompanions(const PostOrder& order, uint32_t own_tag,
                                     PostList posts,
                                     std::vector<uint8_t>& counts) {
  constexpr size_t kMostSampled = 32;
  const size_t sampled = std::min(posts.size(), kMostSampled);
  const auto tags_of = [&](size_t place) {
    return order.nodes().TagsOf(posts[place * posts.size() / sampled]);
  };
  for (size_t place = 0; place < sampled; ++place) {
    for (const uint32_t tag : tags_of(place)) ++counts[tag];
  }
  std::vector<uint32_t> companions;
  for (size_t place = 0; place < sampled; ++place) {
    for (const uint32_t tag : tags_of(place)) {
      const size_t count = std::exchange(counts[tag], 0);
      if (5 * count >= 4 * sampled && tag != own_tag) companions.push_back(tag);
    }
  }
  std::ranges::sort(companions);
  return companions;
}

// Whether `companions` could hardly follow a tag of `uses` posts by chance, or
// because all are names of one subject.
bool MakeSignature(const PostOrder& order, size_t uses,
                   std::span<const uint32_t> companions) {
  const auto posts = static_cast<double>(order.newest_first().size());
  std::vector<uint32_t> counts;
  for (const uint32_t tag : companions) {
    // What a third of all posts have tells nothing.
    if (3.0 * order.tag_counts()[tag] < posts)
      counts.push_back(order.tag_counts()[tag]);
  }
  std::ranges::sort(counts);  // The sum must not depend on the tags' numbers.
  double rarity = 0;
  for (const uint32_t count : counts) rarity += std::log(posts / count);
  return counts.size() >= 2 && counts.back() >= 2 * uses &&
         rarity >= std::log(posts) / 2;
}

}  // namespace

NodePairs FindRepeatedTags(const PostOrder& posts) {
  constexpr size_t kTagsTried = 4;
  const NodeLog& nodes = posts.nodes();
  const TagBlocks blocks(posts);
  const auto rarity = [&](uint32_t tag) {
    return std::pair(posts.tag_counts()[tag], posts.HashOfTag(tag));
  };
  NodePairs pairs;
  std::vector<uint32_t> last_with_tag(posts.tag_counts().size(), kNone);
  std::vector<uint32_t> rarest;
  for (const uint32_t node : posts.newest_first()) {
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

NodePairs FindSignedPosts(const PostOrder& posts) {
  constexpr size_t kLeastUses = 6;
  const NodeLog& nodes = posts.nodes();
  const auto has_author = [&](uint32_t node) {
    return nodes.Of(node).author != kNone;
  };
  if (std::ranges::all_of(posts.newest_first(), has_author)) return {};
  DisjointSets joined(nodes.node_limit());  // Keeps the pairs few.
  NodePairs pairs;
  std::vector<uint8_t> counts(posts.tag_counts().size());
  for (uint32_t tag = 0; tag < counts.size(); ++tag) {
    const PostList uses = posts.PostsWith(tag);
    if (uses.size() < kLeastUses || !LastForWeeks(posts, uses)) continue;
    const std::vector<uint32_t> companions =
        FindCompanions(posts, tag, uses, counts);
    if (!MakeSignature(posts, uses.size(), companions)) continue;
    uint32_t first = kNone;
    for (const uint32_t node : uses) {
      if (has_author(node) ||
          !std::ranges::includes(nodes.TagsOf(node), companions)) {
        continue;
      }
      if (first == kNone) first = node;
      if (joined.Unite(first, node)) pairs.emplace_back(first, node);
    }
  }
  return pairs;
}

}  // namespace himag::briefing
