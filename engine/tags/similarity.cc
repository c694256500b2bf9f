#include "engine/tags/similarity.h"

#include <algorithm>
#include <cmath>

namespace himag {
namespace {

uint32_t FixedPoint(double weight) {
  return static_cast<uint32_t>(std::lround(weight * Similarity::kUnit));
}

}  // namespace

Similarity::Similarity(SimilaritySettings settings, const Dictionary& tags)
    : settings_(std::move(settings)) {
  Extend(tags);
}

void Similarity::Extend(const Dictionary& tags) {
  if (settings_.ignored_tags.empty() && settings_.tag_weights.empty()) {
    weights_.resize(tags.size(), FixedPoint(settings_.default_tag_weight));
  }
  while (tag_count() < tags.size())
    weights_.push_back(WeightOf(tags[tag_count()]));
}

uint32_t Similarity::WeightOf(std::string_view tag) const {
  if (std::ranges::binary_search(settings_.ignored_tags, tag, std::less<>())) {
    return 0;
  }
  const auto given = settings_.tag_weights.find(tag);
  return FixedPoint(given != settings_.tag_weights.end()
                        ? given->second
                        : settings_.default_tag_weight);
}

uint64_t Similarity::SizeOf(std::span<const uint32_t> tags) const {
  uint64_t size = 0;
  for (const uint32_t tag : tags) size += weights_[tag];
  return size;
}

double Similarity::Between(std::span<const uint32_t> a,
                           std::span<const uint32_t> b) const {
  uint64_t shared = 0;
  // Which list is ahead is a coin toss, so nothing branches on it.
  for (size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    const uint32_t x = a[i];
    const uint32_t y = b[j];
    shared += uint64_t{weights_[x]} * (x == y);
    i += x <= y;
    j += y <= x;
  }
  return FromSizes(shared, SizeOf(a) + SizeOf(b));
}

}  // namespace himag
