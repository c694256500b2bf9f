// The posts of a view, as the answers of a briefing take them.

#ifndef HIMAG_SERVER_QUERIES_BRIEFING_POSTS_H_
#define HIMAG_SERVER_QUERIES_BRIEFING_POSTS_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/briefing/suggestions.h"
#include "engine/briefing/term_uses.h"
#include "engine/context.h"
#include "server/base/reservation.h"
#include "server/graphs/curation.h"
#include "server/graphs/snapshot_view.h"
#include "storage/graph_store.h"

namespace himag {

// For one call. The view keeps the indexes that this builds, and one whose
// building fails or is cancelled is tried again by the next call.
class BriefingPosts {
 public:
  // `store` and `view` must outlive the result.
  static absl::StatusOr<BriefingPosts> Of(const storage::GraphStore& store,
                                          const SnapshotView& view,
                                          Context context);

  const briefing::PostFacts& facts() const { return *facts_; }
  const SnapshotView& view() const { return *view_; }
  const Context& context() const { return context_; }

  // Claims the lists and tables that working out one answer takes.
  absl::StatusOr<Reservation> ClaimForAnswer() const;

  // These need the terms of all posts, which may have to be read.
  absl::StatusOr<briefing::WordedPosts> Worded() const;
  // By node.
  absl::StatusOr<std::vector<bool>> PostsAbout(std::string_view text) const;
  absl::StatusOr<std::vector<briefing::Suggestion>> SuggestTags(
      std::string_view caption, briefing::PostList posts) const;
  // The name that its words give a cluster.
  absl::StatusOr<std::string> NameOf(uint32_t cluster) const;

 private:
  BriefingPosts(const storage::GraphStore& store, const SnapshotView& view,
                Context context, const briefing::PostFacts& facts);

  const storage::GraphStore* store_;
  const SnapshotView* view_;
  Context context_;
  const briefing::PostFacts* facts_;
};

// The posts that curation leaves out: those of hidden authors and clusters.
class HiddenPosts {
 public:
  // What a caller asks for by name is shown anyway.
  struct Exceptions {
    uint32_t author = kNone;
    uint32_t cluster = kNone;
  };

  HiddenPosts(const Curation& curation, const SnapshotView& view,
              Exceptions shown);

  // The rest of `posts`, in their order.
  std::vector<uint32_t> RemoveFrom(briefing::PostList posts) const;

 private:
  std::vector<bool> hidden_;  // By node.
};

// The members of `cluster` that are not by hidden authors or, if there are no
// such members, all.
std::vector<uint32_t> ShownMembersOf(const Curation& curation,
                                     const SnapshotView& view,
                                     uint32_t cluster);

// The selected cluster that holds more of `posts` than any other does, and at
// least a third of them. kNone if there is none.
uint32_t MainClusterOf(const SnapshotView& view, briefing::PostList posts);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_BRIEFING_POSTS_H_
