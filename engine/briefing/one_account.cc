#include "engine/briefing/one_account.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/container/flat_hash_map.h"

namespace himag::briefing {

bool SeemOneAccount(const PostFacts& facts, PostList posts, uint32_t own_tag,
                    const TagFrequencies& among) {
  constexpr size_t kMostVoicesRead = 100;
  // Two posts of an account share about two more tags than chance gives, which
  // are not just a few among dozens.
  constexpr double kLeastSharedTags = 1.6;
  constexpr double kLeastSharedPart = 0.15;
  constexpr double kUnit = 1 << 20;  // Sums are exact in any order.

  const std::vector<uint32_t> sample =
      facts.FirstOfEachVoice(posts, kMostVoicesRead);
  const auto voices = static_cast<double>(sample.size());
  const auto authors = static_cast<double>(std::ranges::count_if(
      sample, [&](uint32_t node) { return facts.HasAuthor(node); }));
  if (voices < 2 || 2 * authors >= voices) return false;

  absl::flat_hash_map<uint32_t, uint32_t> counts;
  double all_tags = 0;
  for (const uint32_t node : sample) {
    for (const uint32_t tag : facts.nodes().TagsOf(node)) {
      if (tag == own_tag) continue;
      ++counts[tag];
      ++all_tags;
    }
  }
  double shared = 0;  // The tags that two of the posts share, on average.
  for (const auto& [tag, count] : counts) {
    const double both = count * (count - 1.0) / (voices * (voices - 1));
    const double usual = among.counts[tag] / static_cast<double>(among.posts);
    // A tag that is seldom seen apart from the term may be another name for it.
    const double weight = among.counts[tag] >= 2 * posts.size() ? 1 : 0.5;
    const double excess = std::max(0.0, both - usual * usual);
    shared += std::round(weight * excess * kUnit) / kUnit;
  }
  return shared >= kLeastSharedTags &&
         shared >= kLeastSharedPart * all_tags / voices;
}

}  // namespace himag::briefing
