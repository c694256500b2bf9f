// The exact similarity join: all pairs of tag sets at or above the threshold.

#ifndef HIMAG_ENGINE_TAGS_JOIN_H_
#define HIMAG_ENGINE_TAGS_JOIN_H_

#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "engine/context.h"
#include "engine/graph.h"
#include "engine/tags/set_index.h"

namespace himag {

struct JoinInput {
  const TagSets& sets;
  const SetIndex& index;  // Of all of `sets`.
  const Similarity& similarity;
  // How many posts have each set. One that none has gets no edges, and one that
  // several have gets its loop.
  std::span<const uint32_t> twins;
};

// Finds each edge with an end in `probes`, which ascend, once. Its `a` is that
// end, or the higher one if both are.
absl::Status Join(const JoinInput& input, std::span<const uint32_t> probes,
                  const Context& context, const EdgeSink& sink);

// One of `count` parts of a join, which take about the same time.
struct Shard {
  uint32_t index;
  uint32_t count;
};

// Finds the edges of `shard`. Each edge of the graph is in exactly one.
absl::Status JoinShard(const JoinInput& input, Shard shard,
                       const Context& context, const EdgeSink& sink);

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_JOIN_H_
