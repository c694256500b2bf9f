// How alike two posts are.

#ifndef HIMAG_ENGINE_TAGS_SIMILARITY_H_
#define HIMAG_ENGINE_TAGS_SIMILARITY_H_

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "engine/data/dictionary.h"

namespace himag {

// Where tag weights come from: see engine/tags/tag_weights.h. The numbers
// are those of the store. The API's are one higher.
enum class TagWeighting { kEqual, kGiven, kRarity, kSpecificity };

struct SimilaritySettings {
  static constexpr double kMostTagWeight = 1000;

  double threshold = 0.25;
  double regularizer = 2;
  std::vector<std::string> ignored_tags;  // Normalised, sorted and distinct.
  // By normalised tag. Weights lie in [0, kMostTagWeight].
  std::map<std::string, double, std::less<>> tag_weights;
  double default_tag_weight = 1;
  TagWeighting tag_weighting = TagWeighting::kEqual;
  bool tag_weights_pending = false;  // They are yet to be computed.

  bool operator==(const SimilaritySettings&) const = default;
};

// The similarity of tag sets A and B is |A ∩ B| / (|A ∪ B| + regularizer),
// where a set's size is the sum of its tags' weights. Weights are in fixed
// point, so that the order of tags cannot matter. An ignored tag weighs 0.
class Similarity {
 public:
  static constexpr uint32_t kUnit = 1 << 12;  // The weight 1.

  Similarity(SimilaritySettings settings, const Dictionary& tags);
  // For tags that are known only by their numbers, and cannot be extended.
  Similarity(double threshold, double regularizer,
             std::vector<uint32_t> weights)
      : settings_{threshold, regularizer}, weights_(std::move(weights)) {}

  // Learns the weights of the tags that `tags` has gained.
  void Extend(const Dictionary& tags);

  const SimilaritySettings& settings() const { return settings_; }
  double threshold() const { return settings_.threshold; }
  double regularizer() const { return settings_.regularizer * kUnit; }
  uint32_t tag_count() const { return static_cast<uint32_t>(weights_.size()); }

  uint32_t WeightOf(uint32_t tag) const { return weights_[tag]; }
  uint32_t WeightOf(std::string_view tag) const;
  uint64_t SizeOf(std::span<const uint32_t> tags) const;

  // For sets whose sizes add up to `total`, and that have `shared` in common.
  double FromSizes(double shared, double total) const {
    return shared > 0 ? shared / (total - shared + regularizer()) : 0;
  }

  // For two ascending lists of tags.
  double Between(std::span<const uint32_t> a,
                 std::span<const uint32_t> b) const;

 private:
  SimilaritySettings settings_;
  std::vector<uint32_t> weights_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_SIMILARITY_H_
