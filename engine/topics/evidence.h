// How strongly the words and the neighbours of a post speak for a topic.

#ifndef HIMAG_ENGINE_TOPICS_EVIDENCE_H_
#define HIMAG_ENGINE_TOPICS_EVIDENCE_H_

#include <algorithm>
#include <cmath>

namespace himag {

// A post whose terms have less evidence in all says nothing about its topic.
inline constexpr double kLeastEvidence = 0.5;
// Added to the share of a post's edge weight that goes to a topic.
inline constexpr double kPriorShare = 0.02;

// For a topic with `length` of the `all` uses of terms: the factor that turns
// its share of a term's uses into the odds that a post has the term from it.
inline float LiftOfTopic(double length, double all) {
  // A share of all uses, up to a limit, is added to those of a topic, so that a
  // few posts do not make every one of their terms seem typical.
  constexpr double kPriorShareOfLength = 0.02;
  constexpr double kMostPriorLength = 2000;
  // The odds that a post takes a term from its topic, and not from all posts.
  constexpr double kTopicOdds = 1;
  const double prior = std::min(kPriorShareOfLength * all, kMostPriorLength);
  return static_cast<float>(kTopicOdds * all / (length + prior));
}

// `share` of the term's uses are the topic's. See TopicUse::Term for `focus`.
inline float EvidenceOfTerm(float lift, float share, float focus) {
  return focus * std::log(1 + lift * share);
}

// `share` of the post's edge weight goes to the topic.
inline float EvidenceOfNeighbors(double share) {
  return std::log(static_cast<float>(share + kPriorShare));
}

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_EVIDENCE_H_
