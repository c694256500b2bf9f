// Where a post that is not in the graph would belong.

#ifndef HIMAG_SERVER_QUERIES_MATCH_H_
#define HIMAG_SERVER_QUERIES_MATCH_H_

#include <string>
#include <vector>

#include "engine/links.h"
#include "server/graphs/snapshot_view.h"

namespace himag {

// A post's normalised tags or, for a caption without any, its words as tags.
std::vector<std::string> TagsToMatch(std::vector<std::string> items,
                                     const std::string& caption);

struct Match {
  std::vector<Neighbor> neighbors;  // The most similar first.
  uint32_t cluster = kNone;         // The selected cluster with the most votes.
  double score = 0;                 // That cluster's share of the votes.
};

// Finds up to `limit` neighbours of a post with these `tags`. Whatever the
// limit, the ten nearest that it would be linked to vote with their similarity.
Match MatchTags(const SnapshotView& view, const LinkKind& links,
                std::span<const std::string> tags, size_t limit);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_MATCH_H_
