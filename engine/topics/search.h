// Finds the topics: the level of the tree that is selected.

#ifndef HIMAG_ENGINE_TOPICS_SEARCH_H_
#define HIMAG_ENGINE_TOPICS_SEARCH_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/topics/placement.h"
#include "engine/topics/topic_use.h"
#include "engine/topics/voiced_graph.h"

namespace himag {

struct FoundTopics {
  Partition groups;         // As in TopicPlacement.
  Partition topics;         // As in TopicPlacement.
  uint64_t unreviewed = 0;  // As in TopicPlacement.
  Partition shown;          // `topics`, without those that have no subject.
};

// Finds about `wanted` topics or, if that is 0, as many as there are.
// `graph` has the network of `corpus`.
absl::StatusOr<FoundTopics> FindTopics(const VoicedGraph& graph,
                                       const Corpus& corpus,
                                       const TopicPlacement& before,
                                       uint32_t wanted, const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_SEARCH_H_
