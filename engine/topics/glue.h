// The terms that hold a topic together.

#ifndef HIMAG_ENGINE_TOPICS_GLUE_H_
#define HIMAG_ENGINE_TOPICS_GLUE_H_

#include <cstdint>
#include <vector>

#include "engine/partition.h"
#include "engine/topics/topic_use.h"

namespace himag {

// The few terms that tell most about a group of posts, as a sparse vector.
class KeyTerms {
 public:
  struct Entry {
    uint32_t term;
    float value;
  };

  KeyTerms() = default;
  // Keeps the highest of `entries`, whose terms are distinct.
  explicit KeyTerms(std::vector<Entry> entries);

  void Add(const KeyTerms& other);
  double Cosine(const KeyTerms& other) const;  // 0 if either is empty.

 private:
  std::vector<Entry> entries_;  // Ascending by term.
  double length_ = 0;
};

// Each term counts by the pairs of the topic's posts that share it, and by the
// share of its uses that are the topic's.
struct Glue {
  // From 0 to 1: how far the uses of the terms are gathered in few topics.
  double focus = 0;
  double small_share = 0;  // Of the terms that are TermKind::kSmall.
  double own_share = 0;    // Of the other terms that no other topic uses more.
  // Of the two terms of TermKind::kEveryday that count most. Two may be no more
  // than a set phrase.
  double everyday_share = 0;
  KeyTerms key_terms;
};

// By topic.
std::vector<Glue> FindGlue(const Corpus& corpus, const Partition& topics);

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_GLUE_H_
