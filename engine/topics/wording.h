// What the words of posts say about their topics.

#ifndef HIMAG_ENGINE_TOPICS_WORDING_H_
#define HIMAG_ENGINE_TOPICS_WORDING_H_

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
};

struct WordedTopics {
  Partition topics;
  // By vertex: how strongly its terms speak for its topic, from 0 upwards.
  // Infinite for a post that was not free to move.
  std::vector<float> evidence;
};

// Moves each of the `movers`, once, to the topic that its words and neighbours
// speak for most. A term counts by how much more often the topic uses it than
// all posts do, and by how few topics use it. A post stays in the topic that it
// has in `homes` unless another is clearly better.
WordedTopics MoveByWords(const Corpus& corpus, const Partition& topics,
                         const Partition& homes,
                         const std::vector<bool>& movers);

// The terms that hold a topic together. Each counts by the pairs of the topic's
// posts that share it, and by the share of its uses that are the topic's.
struct Glue {
  // From 0 to 1: how far their uses are gathered in few topics.
  double focus = 0;
  // The share of short terms, without the few that count most: a subject may
  // have a short name, but only a language has dozens.
  double short_share = 0;
  double name_share = 0;  // Of the term that counts most, and is not short.
};

// By topic.
std::vector<Glue> FindGlue(const Corpus& corpus, const Partition& topics);

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_WORDING_H_
