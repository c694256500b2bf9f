// Joins small groups of posts into topics.

#ifndef HIMAG_ENGINE_TOPICS_MERGING_H_
#define HIMAG_ENGINE_TOPICS_MERGING_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/lambdacc/network.h"
#include "engine/partition.h"
#include "engine/topics/glue.h"

namespace himag {

// A graph with a vertex for each group of a partition.
struct GroupGraph {
  struct Link {
    uint32_t group;
    double weight;
  };
  struct Group {
    std::vector<Link> links;  // To other groups.
    double inner = 0;         // The weight within it, counted at both ends.
    double volume = 0;        // `inner`, and the weight of `links`.
    uint32_t size = 0;
  };

  // Background is left out, with its edges.
  GroupGraph(const Network& network, const Partition& partition, int threads);

  std::vector<Group> groups;
};

struct MergeOptions {
  // If not 0, merging goes on until only so many groups have `least_size`.
  uint32_t count = 0;
  uint32_t least_size = 0;
  // For each group, the topic that most of it was in before, or kNone. Groups
  // of one topic merge more readily, and those of different topics less.
  Partition old_topics;
  // From 1 up: how many times as readily as usual chance ties groups.
  double noise = 1;
  std::vector<KeyTerms> key_terms;  // By group, or empty.
};

// Where `count` topics are asked for: the least size of one.
uint32_t LeastTopicSize(size_t posts, uint32_t count);

// For each group, the group that stands for its topic.
//
// The affinity of two groups is the weight between them, less what chance would
// give, over the geometric mean of the weights within them. It does not change
// with the size of the rest of the graph, so a small topic can stand beside a
// large one. The weight counts for more if the two share their key terms, since
// the posts of a large subject find all their neighbours in one part of it. The
// pair with the highest affinity merges, while that is high enough.
absl::StatusOr<Partition> MergeGroups(GroupGraph graph, MergeOptions options,
                                      const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_MERGING_H_
