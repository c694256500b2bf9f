// Who wrote the posts of some clusters.

#ifndef HIMAG_SERVER_QUERIES_AUTHORS_H_
#define HIMAG_SERVER_QUERIES_AUTHORS_H_

#include <vector>

#include "engine/clusters/description.h"
#include "server/graphs/snapshot_view.h"

namespace himag {

struct AuthorList {
  std::vector<AuthorCount> ranked;
  std::vector<uint32_t> posts;   // Ordered by author.
  std::vector<uint32_t> totals;  // For each author, their posts in the graph.

  size_t size() const { return ranked.size(); }
};

// The authors of `cluster` or, for kNone, of all selected clusters.
AuthorList AuthorsOf(const SnapshotView& view, uint32_t cluster);

// The ids of up to ten selected clusters, by how many of the posts that
// `author` has in `list` each holds.
std::vector<uint64_t> MainClustersOf(const SnapshotView& view,
                                     const AuthorList& list, uint32_t author);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_AUTHORS_H_
