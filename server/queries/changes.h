// The changes of a snapshot that a report tells of.

#ifndef HIMAG_SERVER_QUERIES_CHANGES_H_
#define HIMAG_SERVER_QUERIES_CHANGES_H_

#include <vector>

#include "engine/clusters/lineage.h"
#include "server/graphs/snapshot_view.h"

namespace himag {

// The real changes, by kind and then the most notable first. They point into
// `view`, which keeps the list. A clustering's first snapshot has none.
const std::vector<const Change*>& EventsOf(const SnapshotView& view);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_CHANGES_H_
