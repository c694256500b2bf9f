// The levels of the tree above and below the topics.

#ifndef HIMAG_ENGINE_TOPICS_LEVELS_H_
#define HIMAG_ENGINE_TOPICS_LEVELS_H_

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/lambdacc/network.h"
#include "engine/partition.h"
#include "engine/topics/voices.h"

namespace himag {

// The theme of each vertex that has a topic. Themes maximise modularity on the
// graph of the topics, starting from `old_themes`.
absl::StatusOr<Partition> FindThemes(const Network& network,
                                     const Partition& topics,
                                     const Partition& old_themes,
                                     const Context& context);

// The subtopic of each vertex, or kNone. A subtopic is the part of a topic in
// one of the `groups` that were merged into it. A topic has none, or several.
Partition FindSubtopics(const Partition& topics, const Partition& groups,
                        const Voices& voices);

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_LEVELS_H_
