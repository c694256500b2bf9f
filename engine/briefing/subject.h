// Finding the posts that are about some words.

#ifndef HIMAG_ENGINE_BRIEFING_SUBJECT_H_
#define HIMAG_ENGINE_BRIEFING_SUBJECT_H_

#include <cstdint>
#include <string_view>
#include <vector>

#include "engine/briefing/term_uses.h"
#include "engine/tags/similarity.h"

namespace himag::briefing {

// Immutable, so thread-safe.
class SubjectFinder {
 public:
  // What `all` refers to, and `similarity`, must outlive the finder.
  SubjectFinder(const WordedPosts& all, const SimilaritySettings& similarity);

  // For each node, whether it is about `text`. A post is if it has one of the
  // words, or else enough of the terms that several voices use with them.
  //
  // Words that some post joins into a tag, as in #icecream, are a phrase, and a
  // post needs all of them or that tag. Commas part phrases.
  std::vector<bool> PostsAbout(std::string_view text) const;

 private:
  // Each wording is a list of terms, all of which a post must have.
  using Wordings = std::vector<std::vector<uint32_t>>;

  void AddWordings(std::string_view phrase, Wordings& wordings) const;
  // For each term, from 0 to 1: how far it stands for the subject of `sample`.
  std::vector<float> WeighRelatedTerms(PostList sample) const;

  const WordedPosts all_;
  const SimilaritySettings& similarity_;
  const std::vector<uint32_t> voices_of_terms_;
};

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_SUBJECT_H_
