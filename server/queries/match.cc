#include "server/queries/match.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_split.h"
#include "engine/data/hashtags.h"
#include "server/queries/snapshot_posts.h"
#include "util/status.h"

namespace himag {

std::vector<std::string> TagsToMatch(std::vector<std::string> items,
                                     const std::string& caption) {
  std::vector<std::string> tags = TagsOf(items, caption);
  if (!tags.empty() || !items.empty()) return tags;
  items =
      absl::StrSplit(caption, absl::ByAnyChar(" \t\r\n"), absl::SkipEmpty());
  return TagsOf(items, "");
}

absl::StatusOr<Match> FindMatch(const storage::GraphStore& store,
                                const SnapshotView& view, const LinkKind& links,
                                const NewPost& post, size_t limit) {
  constexpr size_t kVoters = 10;
  SnapshotPosts posts(store, view);
  ASSIGN_OR_RETURN(const std::vector<Neighbor> nearest,
                   links.Nearest(posts.ToLink(), view.indexes(), post,
                                 std::max(limit, kVoters)));
  Match match;
  match.neighbors.assign(nearest.data(),
                         nearest.data() + std::min(nearest.size(), limit));

  std::map<uint32_t, double> votes;
  double all_votes = 0;
  for (size_t i = 0; i < std::min(nearest.size(), kVoters); ++i) {
    const auto [node, similarity, linked] = nearest[i];
    if (!linked) break;
    const uint32_t cluster = view.SelectedCluster(view.RowOf(node));
    all_votes += similarity;
    if (cluster != kNone) votes[cluster] += similarity;
  }
  if (votes.empty()) return match;
  const auto winner = std::ranges::max_element(
      votes, {}, [](const auto& vote) { return vote.second; });
  match.cluster = winner->first;
  match.score = winner->second / all_votes;
  return match;
}

}  // namespace himag
