// The changes of a snapshot that a report tells of.

#ifndef HIMAG_SERVER_QUERIES_CHANGES_H_
#define HIMAG_SERVER_QUERIES_CHANGES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/clusters/lineage.h"
#include "server/graphs/snapshot_view.h"

namespace himag {

// The real changes, by kind and then the most notable first. They point into
// `view`, which keeps the list. A clustering's first snapshot has none.
const std::vector<const Change*>& EventsOf(const SnapshotView& view);

// Whether one cluster of `view`, at any level, holds most of `nodes`. A cluster
// that ended with such members has only been absorbed, which is no event.
bool StayTogether(const SnapshotView& view, std::span<const uint32_t> nodes);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_CHANGES_H_
