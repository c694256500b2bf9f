#include "engine/words/term_kinds.h"

#include <algorithm>
#include <cmath>

namespace himag {
namespace {

// A small word is a tag in at most this share of its posts, and the logarithm
// of their prose exceeds that of all posts by this much, in the mean.
constexpr double kMostTagsOfSmall = 0.02;
constexpr double kLongerProse = 0.3;
constexpr double kShorter = 0.9;  // Times the mean of the terms around it.
// Some people write whole sentences as tags, and among few posts one of them is
// enough to pass that share. So where the other signs are clear, more may be.
constexpr double kMostTagsOfClearlySmall = 0.15;
constexpr double kClearlyLongerProse = 0.6;
constexpr double kClearlyShorter = 0.6;
// An everyday word is a tag in at most this share of its posts that have tags,
// and there are enough of those to tell.
constexpr double kMostTagsOfEveryday = 0.3;
constexpr uint32_t kLeastTaggedPosts = 4;

// The posts that have a term.
struct TermCompany {
  uint32_t posts = 0;
  uint32_t tagged_posts = 0;  // Those with any tag.
  uint32_t tags = 0;          // Those with the term as a tag.
  // Sums over the posts: of the logarithm of how many terms are not tags, and
  // of the mean bytes of a term that has a weight.
  double prose = 0;
  double mean_bytes = 0;
};

// Rounds `value`, so that sums of such values are exact in any order.
double RoundForSums(double value) {
  constexpr double kSteps = 1 << 16;
  return std::round(value * kSteps) / kSteps;
}

TermKind KindOfTerm(const TermCompany& company, size_t bytes,
                    double usual_prose) {
  const double tag_share = 1.0 * company.tags / company.posts;
  const double more_prose = company.prose / company.posts - usual_prose;
  const double length = 1.0 * bytes * company.posts / company.mean_bytes;
  const bool seems_small = more_prose > kLongerProse && length < kShorter;
  const bool clearly_small =
      more_prose > kClearlyLongerProse && length < kClearlyShorter;
  if ((seems_small && tag_share <= kMostTagsOfSmall) ||
      (clearly_small && tag_share <= kMostTagsOfClearlySmall)) {
    return TermKind::kSmall;
  }
  if (company.tagged_posts >= kLeastTaggedPosts &&
      company.tags <= kMostTagsOfEveryday * company.tagged_posts) {
    return TermKind::kEveryday;
  }
  return TermKind::kSubject;
}

}  // namespace

std::vector<TermKind> FindTermKinds(const NodeLog& nodes,
                                    const PostWords& words,
                                    std::span<const uint32_t> posts) {
  std::vector<uint32_t> weighted_bytes(words.weights.size());  // Or 0.
  for (uint32_t term = 0; term < weighted_bytes.size(); ++term) {
    if (words.weights[term] > 0)
      weighted_bytes[term] = words.terms[term].size();
  }
  std::vector<uint32_t> uses_of_tags(nodes.tags().size());
  std::vector<TermCompany> companies(words.weights.size());
  double all_prose = 0;
  double worded_posts = 0;
  for (const uint32_t node : posts) {
    const std::span<const uint32_t> terms = words.Of(node);
    uint64_t bytes = 0;
    uint32_t weighted = 0;
    for (const uint32_t term : terms) {
      bytes += weighted_bytes[term];
      weighted += weighted_bytes[term] > 0 ? 1 : 0;
    }
    if (weighted == 0) continue;

    const std::span<const uint32_t> tags = nodes.TagsOf(node);
    for (const uint32_t tag : tags) ++uses_of_tags[tag];
    const size_t plain = terms.size() - std::min(terms.size(), tags.size());
    const double prose = RoundForSums(std::log(1.0 + plain));
    const double mean_bytes = RoundForSums(1.0 * bytes / weighted);
    all_prose += prose;
    ++worded_posts;
    for (const uint32_t term : terms) {
      TermCompany& company = companies[term];
      ++company.posts;
      company.tagged_posts += tags.empty() ? 0 : 1;
      company.prose += prose;
      company.mean_bytes += mean_bytes;
    }
  }
  for (uint32_t tag = 0; tag < uses_of_tags.size(); ++tag) {
    if (uses_of_tags[tag] == 0) continue;
    const uint32_t term = words.terms.Find(nodes.tags()[tag]);
    if (term != kNone) companies[term].tags += uses_of_tags[tag];
  }
  std::vector<TermKind> kinds(companies.size(), TermKind::kSubject);
  for (uint32_t term = 0; term < kinds.size(); ++term) {
    if (companies[term].posts == 0) continue;
    kinds[term] = KindOfTerm(companies[term], words.terms[term].size(),
                             all_prose / worded_posts);
  }
  return kinds;
}

}  // namespace himag
