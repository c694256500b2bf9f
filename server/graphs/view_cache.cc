#include "server/graphs/view_cache.h"

#include <algorithm>

#include "server/graphs/footprint.h"

namespace himag {
namespace {

constexpr size_t kViewsKept = 6;
// Each upload makes another view of later posts, and these must not push out
// the rest. One is for new calls, and one for a list that is being paged.
constexpr size_t kViewsOfLaterPostsKept = 2;

bool HasSnapshotOf(const GraphState& state, const SnapshotView& view) {
  const ClusteringState* clustering =
      state.ClusteringNumbered(view.clustering_number());
  if (clustering == nullptr) return false;
  return view.record().number() == 0 ||
         std::ranges::binary_search(clustering->snapshots,
                                    view.record().number(), {},
                                    &storage::SnapshotRecord::number);
}

}  // namespace

uint64_t ViewCache::bytes() const {
  uint64_t total = 0;
  for (const auto& view : views_)
    total += ViewBytes(view->record(), view->posts_version());
  return total;
}

std::shared_ptr<const SnapshotView> ViewCache::Find(uint64_t clustering,
                                                    uint64_t snapshot,
                                                    PostsVersion posts) {
  const auto kept = std::ranges::find_if(views_, [&](const auto& view) {
    return view->clustering_number() == clustering &&
           view->record().number() == snapshot &&
           view->posts_version() == posts;
  });
  if (kept == views_.end()) return nullptr;
  views_.splice(views_.begin(), views_, kept);
  return *kept;
}

void ViewCache::Exchange(const GraphState& state, Views& views) {
  views_.splice(views_.begin(), views);
  size_t kept = 0;
  size_t kept_later = 0;
  for (auto next = views_.begin(); next != views_.end();) {
    const auto view = next++;
    const bool later = (*view)->has_later_posts();
    const bool fits =
        kept < kViewsKept && (!later || kept_later < kViewsOfLaterPostsKept);
    if (fits && HasSnapshotOf(state, **view)) {
      ++kept;
      if (later) ++kept_later;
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
