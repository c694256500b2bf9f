// How often each topic uses each term.

#ifndef HIMAG_ENGINE_TOPICS_TOPIC_USE_H_
#define HIMAG_ENGINE_TOPICS_TOPIC_USE_H_

#include <cstdint>
#include <vector>

#include "engine/lambdacc/network.h"
#include "engine/partition.h"
#include "engine/topics/vertex_terms.h"
#include "engine/topics/voices.h"

namespace himag {

// The posts that are being clustered.
struct Corpus {
  const Network& network;  // Of the edges between different voices.
  const VertexTerms& terms;
  const Voices& voices;
  int threads;  // To work on them with. No result depends on it.
};

// Posts count by their votes.
struct TopicUse {
  struct Entry {
    uint32_t term;
    float count;
  };
  struct Term {
    float total = 0;  // In all posts.
    float focus = 0;  // About the chance that two of its uses are in one topic.
    uint32_t main_topic = kNone;
    float main_count = 0;
  };

  TopicUse(const Corpus& corpus, const Partition& topics);

  std::vector<double> votes;  // By vertex.
  std::vector<Term> terms;

  // By topic.
  std::vector<std::vector<Entry>> entries;
  std::vector<double> lengths;  // The sum of its counts.

  double length = 0;  // The sum of the totals of all terms.
};

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_TOPIC_USE_H_
