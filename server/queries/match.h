// Where a post that is not in the graph would belong.

#ifndef HIMAG_SERVER_QUERIES_MATCH_H_
#define HIMAG_SERVER_QUERIES_MATCH_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/links.h"
#include "server/base/reservation.h"
#include "server/graphs/snapshot_view.h"
#include "storage/graph_store.h"

namespace himag {

// A post's normalised tags or, for a caption without any, its words as tags.
std::vector<std::string> TagsToMatch(std::vector<std::string> items,
                                     const std::string& caption);

struct Match {
  std::vector<Neighbor> neighbors;  // The most similar first.
  uint32_t cluster = kNone;         // A selected one, or kNone for background.
  double score = 0;                 // That cluster's share of the votes.
};

// Fails unless `vector` is what the links of `view` match by: one
// like the graph's if they are by vectors, and otherwise empty.
absl::Status CheckVectorToMatch(const SnapshotView& view,
                                std::span<const float> vector);

// Claims the memory for the vectors that the first match in `view` reads.
absl::StatusOr<Reservation> ClaimForMatching(const SnapshotView& view);

// Finds up to `limit` neighbours of `post`. Whatever the
// limit, the ten nearest that it would be linked to vote with their similarity.
// For topics by words, all that it would be linked to vote, background can win,
// and the post's words count as they do in the method. A node that was assigned
// to a cluster votes for it.
absl::StatusOr<Match> FindMatch(const storage::GraphStore& store,
                                const SnapshotView& view, const LinkKind& links,
                                const NewPost& post, size_t limit);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_MATCH_H_
