#include "engine/topics/vertex_terms.h"

#include <algorithm>
#include <cmath>

#include "engine/data/node_log.h"
#include "engine/data/post_words.h"

namespace himag {
namespace {

// A small word is a tag in at most this share of its posts, and the logarithm
// of their prose exceeds that of all posts by this much, in the mean.
constexpr double kMostTagsOfSmall = 0.02;
constexpr double kLongerProse = 0.3;
constexpr double kShorter = 0.9;  // Times the mean of the terms around it.
// An everyday word is a tag in at most this share of its posts that have tags,
// and there are enough of those to tell.
constexpr double kMostTagsOfEveryday = 0.3;
constexpr uint32_t kLeastTaggedPosts = 10;

// The posts that have a term.
struct TermCompany {
  uint32_t bytes = 0;  // Of the term itself.
  uint32_t posts = 0;
  uint32_t tagged_posts = 0;  // Those with any tag.
  uint32_t tags = 0;          // Those with the term as a tag.
  // Sums over the posts: of the logarithm of how many terms are not tags, and
  // of the mean bytes of a term.
  float prose = 0;
  float mean_bytes = 0;
};

TermKind KindOfTerm(const TermCompany& company, double usual_prose) {
  const double posts = company.posts;
  if (company.tags <= kMostTagsOfSmall * posts &&
      company.prose > (usual_prose + kLongerProse) * posts &&
      company.bytes * posts < kShorter * company.mean_bytes) {
    return TermKind::kSmall;
  }
  if (company.tagged_posts >= kLeastTaggedPosts &&
      company.tags <= kMostTagsOfEveryday * company.tagged_posts) {
    return TermKind::kEveryday;
  }
  return TermKind::kSubject;
}

}  // namespace

VertexTerms::VertexTerms(const MethodInput& input)
    : offsets_(size_t{input.graph.size()} + 1) {
  if (input.words == nullptr) return;
  const PostWords& words = *input.words;
  const NodeLog& nodes = *input.nodes;
  std::vector<uint32_t> numbers(words.weights.size(), kNone);
  std::vector<uint32_t> uses_of_tags(nodes.tags().size());
  std::vector<TermCompany> companies;
  double all_prose = 0;
  double worded_posts = 0;
  terms_.reserve(words.lists.total_size());
  for (uint32_t vertex = 0; vertex < input.graph.size(); ++vertex) {
    const std::span<const uint32_t> all = words.Of(input.keys[vertex]);
    float bytes = 0;
    for (const uint32_t term : all) {
      if (words.weights[term] == 0) continue;
      if (numbers[term] == kNone) {
        numbers[term] = companies.size();
        companies.emplace_back().bytes = words.terms[term].size();
      }
      terms_.push_back(numbers[term]);
      bytes += companies[numbers[term]].bytes;
    }
    offsets_[vertex + 1] = terms_.size();
    if (Of(vertex).empty()) continue;

    const std::span<const uint32_t> tags = nodes.TagsOf(input.keys[vertex]);
    for (const uint32_t tag : tags) ++uses_of_tags[tag];
    const size_t plain_terms = all.size() - std::min(all.size(), tags.size());
    const float prose = std::log(static_cast<float>(1 + plain_terms));
    const float mean_bytes = bytes / Of(vertex).size();
    all_prose += prose;
    ++worded_posts;
    for (const uint32_t term : Of(vertex)) {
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
    if (term == kNone || numbers[term] == kNone) continue;
    companies[numbers[term]].tags += uses_of_tags[tag];
  }
  kinds_.reserve(companies.size());
  for (const TermCompany& company : companies) {
    kinds_.push_back(KindOfTerm(company, all_prose / worded_posts));
  }
}

}  // namespace himag
