// The snapshots of one graph that are kept in memory.

#ifndef HIMAG_SERVER_GRAPHS_VIEW_CACHE_H_
#define HIMAG_SERVER_GRAPHS_VIEW_CACHE_H_

#include <cstdint>
#include <list>
#include <memory>

#include "server/graphs/snapshot_view.h"
#include "server/graphs/state.h"

namespace himag {

// Keeps the few views that were used last. It neither allocates nor frees:
// views come and go in the nodes of the caller's lists, so it can be used under
// a lock, and after a write that cannot be undone. Not thread-safe.
class ViewCache {
 public:
  using Views = std::list<std::shared_ptr<const SnapshotView>>;

  bool empty() const { return views_.empty(); }
  uint64_t bytes() const;  // About.

  // Null if that view is not kept. `clustering` and `snapshot` are numbers.
  std::shared_ptr<const SnapshotView> Find(uint64_t clustering,
                                           uint64_t snapshot,
                                           PostsVersion posts);

  // Takes `views`, and leaves there the views that are no longer kept: those of
  // snapshots that `state` lacks, and those unused for longest.
  void Exchange(const GraphState& state, Views& views);

  // Gives up the views that nobody else holds, or all.
  Views TakeUnused();
  Views TakeAll() { return std::move(views_); }

 private:
  Views views_;  // The last used is first.
};

}  // namespace himag

#endif  // HIMAG_SERVER_GRAPHS_VIEW_CACHE_H_
