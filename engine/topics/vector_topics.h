// Finds the topics where vectors have made the edges.

#ifndef HIMAG_ENGINE_TOPICS_VECTOR_TOPICS_H_
#define HIMAG_ENGINE_TOPICS_VECTOR_TOPICS_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/topics/placement.h"
#include "engine/topics/search.h"
#include "engine/topics/voiced_graph.h"

namespace himag {

// As FindTopics(). Until the posts have doubled, the topics of `before` only
// take in new posts, and new subjects get topics beside them.
absl::StatusOr<FoundTopics> FindVectorTopics(const VoicedGraph& graph,
                                             const TopicPlacement& before,
                                             uint32_t wanted,
                                             const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_VECTOR_TOPICS_H_
