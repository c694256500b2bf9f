// Where each post lies in the tree, and how that is kept between refreshes.

#ifndef HIMAG_ENGINE_TOPICS_PLACEMENT_H_
#define HIMAG_ENGINE_TOPICS_PLACEMENT_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/method.h"
#include "engine/partition.h"

namespace himag {

// Each partition is over the vertices.
struct TopicPlacement {
  Partition groups;         // The fine partition that topics are merged from.
  Partition topics;         // Includes those that have no subject.
  Partition themes;         // kNone just where the post is shown as background.
  std::vector<bool> known;  // By vertex: the model has it. Not itself stored.
  // How many posts have come since all groups were last looked at.
  uint64_t unreviewed = 0;
};

// Holds nothing but numbers, so a purge leaves no word in it.
std::string EncodePlacement(const MethodInput& input,
                            const TopicPlacement& placement);

// The placement in the model of `input`. A vertex is kNone throughout if it is
// new, or its post has been replaced.
absl::StatusOr<TopicPlacement> DecodePlacement(const MethodInput& input);

// How many groups are not empty.
size_t CountGroups(const Partition& partition);

// For each group, the sum of the `values` of its members.
std::vector<double> SumByGroup(const Partition& groups,
                               const std::vector<double>& values);

// Numbers the groups from 0 in the order of their first vertices, and leaves
// background as it is.
void CloseGaps(Partition& partition);

// For each group of `groups`, the group of `others` that holds more than half
// of its members, or kNone.
Partition Majorities(const Partition& groups, const Partition& others);

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_PLACEMENT_H_
