// Moves posts to the topics that their words speak for.

#ifndef HIMAG_ENGINE_TOPICS_WORDING_H_
#define HIMAG_ENGINE_TOPICS_WORDING_H_

#include <vector>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/partition.h"
#include "engine/topics/topic_use.h"

namespace himag {

struct WordedTopics {
  Partition topics;
  // By vertex: how strongly its terms speak for its topic, from 0 upwards.
  // Infinite for a post that was not free to move.
  std::vector<float> evidence;
};

// Moves each of the `movers` to the topic that its words and neighbours speak
// for most, and those that are in doubt again, for `sweeps` in all. A term
// counts by how much more often the topic uses it than all posts do, and by how
// few topics use it. A post stays in the topic that it has in `homes` unless
// another is clearly better.
absl::StatusOr<WordedTopics> MoveByWords(const Corpus& corpus, Partition topics,
                                         const Partition& homes,
                                         std::vector<uint32_t> movers,
                                         int sweeps, const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_WORDING_H_
