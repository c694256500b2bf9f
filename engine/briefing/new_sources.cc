#include "engine/briefing/new_sources.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"

namespace himag::briefing {
namespace {

// A set of the period's commonest tags, with a bit for each.
using TagBits = uint32_t;
constexpr size_t kCommonTags = 32;

// The voices of one period, by the common tags of the newest post of each.
class TagCensus {
 public:
  // `bits` is by tag.
  TagCensus(const PostFacts& facts, PostList posts,
            std::span<const TagBits> bits) {
    for (const uint32_t node : facts.FirstOfEachVoice(posts, posts.size())) {
      TagBits set = 0;
      for (const uint32_t tag : facts.nodes().TagsOf(node)) set |= bits[tag];
      ++voices_[set];
      ++total_;
    }
  }

  double total() const { return total_; }

  // The voices that have a tag of `some`, and also one of `others`.
  double Count(TagBits some, TagBits others = ~TagBits{0}) const {
    uint32_t count = 0;
    for (const auto& [set, voices] : voices_) {
      if ((set & some) != 0 && (set & others) != 0) count += voices;
    }
    return count;
  }

 private:
  absl::flat_hash_map<TagBits, uint32_t> voices_;
  uint32_t total_ = 0;
};

// The commonest first.
std::vector<uint32_t> FindCommonTags(const NodeLog& nodes, PostList posts) {
  constexpr double kLeastShare = 0.03;
  absl::flat_hash_map<uint32_t, int64_t> counts;
  for (const uint32_t node : posts) {
    for (const uint32_t tag : nodes.TagsOf(node)) ++counts[tag];
  }
  std::vector<uint32_t> tags;
  for (const auto& [tag, count] : counts) {
    if (count >= kLeastShare * posts.size()) tags.push_back(tag);
  }
  std::ranges::sort(tags, {}, [&](uint32_t tag) {
    return std::pair(-counts.at(tag), nodes.tags()[tag]);
  });
  tags.resize(std::min(tags.size(), kCommonTags));
  return tags;
}

// `censuses` is by period.
bool IsNewSource(TagBits tag, std::span<const TagCensus> censuses) {
  const TagCensus& now = censuses.back();
  const double voices = now.Count(tag);
  const double share = voices / now.total();
  if (voices < 50 || share < 0.05) return false;

  // The tags that it is now seldom seen with must cover most other voices.
  TagBits apart = 0;
  for (TagBits other = 1; other != 0; other <<= 1) {
    if (2.5 * now.Count(tag, other) < share * now.Count(other)) apart |= other;
  }
  const double covered = now.Count(apart) - now.Count(apart, tag);
  if (2 * covered < now.total() - voices) return false;

  // While it was rare, it must often have come with those tags. The crawl may
  // have begun within the last such periods, so the earlier ones are enough.
  double while_rare = 0;
  double beside_others = 0;
  for (const TagCensus& census : censuses) {
    if (2 * census.Count(tag) >= share * census.total()) continue;
    while_rare += census.Count(tag);
    beside_others += census.Count(tag, apart);
    if (beside_others >= 10 && 3 * beside_others >= while_rare) return true;
  }
  return false;
}

}  // namespace

std::vector<uint32_t> FindNewSources(const PostFacts& facts,
                                     const PostsByPeriod& posts) {
  const std::vector<uint32_t> common =
      FindCommonTags(facts.nodes(), posts.back());
  std::vector<TagBits> bits(facts.nodes().tags().size());
  for (size_t place = 0; place < common.size(); ++place)
    bits[common[place]] = TagBits{1} << place;
  std::vector<TagCensus> censuses;
  censuses.reserve(posts.size());
  for (const PostList period : posts)
    censuses.emplace_back(facts, period, bits);

  std::vector<uint32_t> sources;
  for (const uint32_t tag : common) {
    if (IsNewSource(bits[tag], censuses)) sources.push_back(tag);
  }
  return sources;
}

}  // namespace himag::briefing
