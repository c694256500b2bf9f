#include "server/graphs/view_cache.h"

#include <algorithm>

#include "server/graphs/footprint.h"

namespace himag {
namespace {

constexpr size_t kViewsKept = 6;

bool HasSnapshotOf(const GraphState& state, const SnapshotView& view) {
  const ClusteringState* clustering =
      state.ClusteringNumbered(view.clustering_number());
  return clustering != nullptr &&
         std::ranges::binary_search(clustering->snapshots,
                                    view.record().number(), {},
                                    &storage::SnapshotRecord::number);
}

}  // namespace

uint64_t ViewCache::bytes() const {
  uint64_t total = 0;
  for (const auto& view : views_) total += ViewBytes(view->record());
  return total;
}

std::shared_ptr<const SnapshotView> ViewCache::Find(uint64_t clustering,
                                                    uint64_t snapshot) {
  const auto kept = std::ranges::find_if(views_, [&](const auto& view) {
    return view->clustering_number() == clustering &&
           view->record().number() == snapshot;
  });
  if (kept == views_.end()) return nullptr;
  views_.splice(views_.begin(), views_, kept);
  return *kept;
}

void ViewCache::Exchange(const GraphState& state, Views& views) {
  views_.splice(views_.begin(), views);
  size_t kept = 0;
  for (auto next = views_.begin(); next != views_.end();) {
    const auto view = next++;
    if (kept < kViewsKept && HasSnapshotOf(state, **view)) {
      ++kept;
    } else {
      views.splice(views.end(), views_, view);
    }
  }
}

ViewCache::Views ViewCache::TakeUnused() {
  Views unused;
  for (auto next = views_.begin(); next != views_.end();) {
    const auto view = next++;
    if (view->use_count() == 1) unused.splice(unused.end(), views_, view);
  }
  return unused;
}

}  // namespace himag
