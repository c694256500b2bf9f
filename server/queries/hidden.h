// What a graph's curation leaves out of the rankings of a snapshot.

#ifndef HIMAG_SERVER_QUERIES_HIDDEN_H_
#define HIMAG_SERVER_QUERIES_HIDDEN_H_

#include <cstdint>
#include <vector>

#include "server/graphs/curation.h"
#include "server/graphs/snapshot_view.h"

namespace himag {

// What analysts have said of `cluster`, which is an index.
const Curation::Mark& MarkOf(const Curation& curation, const SnapshotView& view,
                             uint32_t cluster);

// Whether `cluster` is hidden itself, or all its posts are by hidden authors.
bool IsHidden(const Curation& curation, const SnapshotView& view,
              uint32_t cluster);

// For each of `nodes.authors()`, whether they are hidden.
std::vector<bool> HiddenAuthors(const Curation& curation, const NodeLog& nodes);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_HIDDEN_H_
