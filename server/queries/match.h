// Where a post that is not in the graph would belong.

#ifndef HIMAG_SERVER_QUERIES_MATCH_H_
#define HIMAG_SERVER_QUERIES_MATCH_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/links.h"
#include "server/graphs/snapshot_view.h"
#include "storage/graph_store.h"

namespace himag {

// A post's normalised tags or, for a caption without any, its words as tags.
std::vector<std::string> TagsToMatch(std::vector<std::string> items,
                                     const std::string& caption);

struct Match {
  std::vector<Neighbor> neighbors;  // The most similar first.
  uint32_t cluster = kNone;         // The selected cluster with the most votes.
  double score = 0;                 // That cluster's share of the votes.
};

// Finds up to `limit` neighbours of `post`. Whatever the
// limit, the ten nearest that it would be linked to vote with their similarity.
absl::StatusOr<Match> FindMatch(const storage::GraphStore& store,
                                const SnapshotView& view, const LinkKind& links,
                                const NewPost& post, size_t limit);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_MATCH_H_
