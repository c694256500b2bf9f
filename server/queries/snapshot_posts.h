// The posts of a snapshot, as a kind of links takes them.

#ifndef HIMAG_SERVER_QUERIES_SNAPSHOT_POSTS_H_
#define HIMAG_SERVER_QUERIES_SNAPSHOT_POSTS_H_

#include "engine/links.h"
#include "server/graphs/snapshot_view.h"
#include "server/graphs/stored_captions.h"
#include "server/graphs/stored_vectors.h"

namespace himag {

// For questions that need no edges. Not thread-safe.
class SnapshotPosts {
 public:
  // `store` and `view` must outlive this.
  SnapshotPosts(const storage::GraphStore& store, const SnapshotView& view)
      : view_(view),
        captions_(store, view.nodes()),
        vectors_(store, view.nodes(), view.record().vectors()) {}

  // The indexes of the view belong to the result, which this must outlive.
  LinkInput ToLink() {
    return {.nodes = view_.nodes(),
            .given_edges = no_edges_,
            .given_weights = false,
            .similarity = view_.similarity(),
            .captions = &captions_,
            .vectors = &vectors_};
  }

 private:
  const SnapshotView& view_;
  const EdgeLog no_edges_;
  StoredCaptions captions_;
  StoredVectors vectors_;
};

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_SNAPSHOT_POSTS_H_
