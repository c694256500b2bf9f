#include "engine/topics/placement.h"

#include <algorithm>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "engine/coding.h"
#include "engine/data/node_log.h"
#include "util/status.h"

namespace himag {

namespace {

uint32_t RevisionOfKey(const MethodInput& input, uint32_t key) {
  return input.nodes == nullptr ? 0 : input.nodes->Current(key);
}

}  // namespace

// The model is all varints: `unreviewed`, the number of vertices, and for each
// its key, revision, group, topic and theme. Groups, topics and themes are one
// higher, with 0 for kNone.
std::string EncodePlacement(const MethodInput& input,
                            const TopicPlacement& placement) {
  Encoder encoder;
  encoder.Number(placement.unreviewed);
  encoder.Number(input.keys.size());
  for (size_t vertex = 0; vertex < input.keys.size(); ++vertex) {
    encoder.Number(input.keys[vertex]);
    encoder.Number(RevisionOfKey(input, input.keys[vertex]));
    for (const Partition* level :
         {&placement.groups, &placement.topics, &placement.themes}) {
      const uint32_t group = (*level)[vertex];
      encoder.Number(group == kNone ? 0 : group + 1);
    }
  }
  return std::string(encoder.bytes());
}

absl::StatusOr<TopicPlacement> DecodePlacement(const MethodInput& input) {
  const Partition unplaced(input.graph.size(), kNone);
  TopicPlacement placement = {unplaced, unplaced, unplaced,
                              std::vector<bool>(unplaced.size())};
  if (input.model.empty()) return placement;
  absl::flat_hash_map<uint64_t, uint32_t> vertices(input.keys.size());
  for (uint32_t vertex = 0; vertex < input.keys.size(); ++vertex) {
    vertices[input.keys[vertex]] = vertex;
  }
  Decoder decoder(input.model);
  placement.unreviewed = decoder.Number();
  const size_t count = decoder.Count();
  for (size_t i = 0; i < count; ++i) {
    const auto found = vertices.find(decoder.Number());
    const uint64_t revision = decoder.Number();
    const bool holds =
        found != vertices.end() &&
        revision == RevisionOfKey(input, input.keys[found->second]);
    if (holds) placement.known[found->second] = true;
    for (Partition* level :
         {&placement.groups, &placement.topics, &placement.themes}) {
      const uint32_t stored = decoder.Below(count + 1);
      if (holds && stored > 0) (*level)[found->second] = stored - 1;
    }
  }
  if (!decoder.ok() || !decoder.done()) {
    return DataLoss(
        "the stored topics model is damaged; refresh with `rebuild`");
  }
  return placement;
}

size_t CountGroups(const Partition& partition) {
  return std::ranges::count_if(GroupSizes(partition),
                               [](uint32_t size) { return size > 0; });
}

std::vector<double> SumByGroup(const Partition& groups,
                               const std::vector<double>& values) {
  std::vector<double> sums(GroupSizes(groups).size());
  for (size_t node = 0; node < groups.size(); ++node) {
    if (groups[node] != kNone) sums[groups[node]] += values[node];
  }
  return sums;
}

void CloseGaps(Partition& partition) {
  Partition numbers(GroupSizes(partition).size(), kNone);
  uint32_t count = 0;
  for (uint32_t& group : partition) {
    if (group == kNone) continue;
    if (numbers[group] == kNone) numbers[group] = count++;
    group = numbers[group];
  }
}

Partition Majorities(const Partition& groups, const Partition& others) {
  Partition majorities;
  for (std::vector<uint32_t>& members : MembersOfGroups(groups)) {
    for (uint32_t& member : members) member = others[member];
    uint32_t majority = kNone;
    if (!members.empty()) {
      // A value that has a majority is also the median.
      const auto middle = members.begin() + std::ssize(members) / 2;
      std::ranges::nth_element(members, middle);
      if (2 * std::ranges::count(members, *middle) > std::ssize(members)) {
        majority = *middle;
      }
    }
    majorities.push_back(majority);
  }
  return majorities;
}

}  // namespace himag
