#include "engine/tags/tag_weights.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/tags/tag_cohesion.h"

namespace himag {
namespace {

struct TagUse {
  std::string_view tag;
  std::vector<uint32_t> posts;
  bool counts = true;
  double weight = 0;  // Before scaling.
};

// The tags in use, by name, so that no sum depends on the order of arrival.
std::vector<TagUse> FindUses(const NodeLog& nodes,
                             const SimilaritySettings& settings) {
  std::vector<TagUse> uses(nodes.tags().size());
  for (uint32_t node = 0; node < nodes.node_limit(); ++node) {
    if (!nodes.Has(node)) continue;
    for (const uint32_t tag : nodes.TagsOf(node)) {
      uses[tag].posts.push_back(node);
    }
  }
  for (uint32_t tag = 0; tag < uses.size(); ++tag) {
    uses[tag].tag = nodes.tags()[tag];
    uses[tag].counts = !std::ranges::binary_search(
        settings.ignored_tags, uses[tag].tag, std::less<>());
  }
  std::erase_if(uses, [](const TagUse& use) { return use.posts.empty(); });
  std::ranges::sort(uses, {}, &TagUse::tag);
  return uses;
}

void SetScaled(std::span<const TagUse> uses, double default_weight,
               SimilaritySettings& settings) {
  double occurrences = 0;
  double total = 0;
  for (const TagUse& use : uses) {
    if (!use.counts) continue;
    occurrences += use.posts.size();
    total += use.posts.size() * use.weight;
  }
  const double scale = occurrences / total;
  settings.default_tag_weight = default_weight * scale;
  settings.tag_weights.clear();
  for (const TagUse& use : uses) {
    if (use.posts.size() == 1) continue;
    settings.tag_weights.emplace_hint(settings.tag_weights.end(), use.tag,
                                      use.weight * scale);
  }
}

double Specificity(double rarity, double cohesion) {
  return rarity * std::sqrt(0.25 + cohesion);
}

}  // namespace

bool ComputeTagWeights(const NodeLog& nodes, SimilaritySettings& settings) {
  std::vector<TagUse> uses = FindUses(nodes, settings);
  if (std::ranges::none_of(uses, &TagUse::counts)) return false;
  const auto rarity = [&](double posts) {
    return std::log1p(nodes.size() / posts);
  };
  for (TagUse& use : uses) use.weight = rarity(use.posts.size());
  if (settings.tag_weighting == TagWeighting::kRarity) {
    SetScaled(uses, rarity(1), settings);
    return true;
  }

  SimilaritySettings by_rarity = {.ignored_tags = settings.ignored_tags};
  SetScaled(uses, rarity(1), by_rarity);
  const Similarity similarity(std::move(by_rarity), nodes.tags());
  TagCounter counter(similarity);
  for (TagUse& use : uses) {
    for (const uint32_t node : use.posts) counter.Add(nodes.TagsOf(node));
    use.weight =
        Specificity(use.weight, use.posts.size() > 1 ? counter.Cohesion() : 0);
    counter.Clear();
  }
  SetScaled(uses, Specificity(rarity(1), 0), settings);
  return true;
}

}  // namespace himag
