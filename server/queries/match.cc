#include "server/queries/match.h"

#include <algorithm>
#include <atomic>
#include <map>
#include <span>

#include "absl/strings/str_split.h"
#include "engine/data/hashtags.h"
#include "engine/topics/matching.h"
#include "engine/vectors/vector_space.h"
#include "server/graphs/footprint.h"
#include "server/graphs/state.h"
#include "server/queries/snapshot_posts.h"
#include "util/status.h"

namespace himag {
namespace {

// How many of the nearest posts vote: for a cluster, and for a topic.
constexpr size_t kClusterVoters = 10;
constexpr size_t kTopicVoters = 30;

// An index of a view: whether its links have built what they need to match.
struct ReadyToMatch {
  mutable std::atomic<bool> ready = false;
};

// The share of the votes of `voters` that each selected cluster gets, and
// background as kNone.
std::map<uint32_t, double> SharesOfVotes(std::span<const Neighbor> voters,
                                         TopicOfNode cluster_of) {
  std::map<uint32_t, double> votes;
  double all_votes = 0;
  for (const auto& [node, similarity, linked] : voters) {
    if (!linked) break;
    all_votes += similarity;
    votes[cluster_of(node)] += similarity;
  }
  for (auto& [cluster, share] : votes) share /= all_votes;
  return votes;
}

}  // namespace

std::vector<std::string> TagsToMatch(std::vector<std::string> items,
                                     const std::string& caption) {
  std::vector<std::string> tags = TagsOf(items, caption);
  if (!tags.empty() || !items.empty()) return tags;
  items =
      absl::StrSplit(caption, absl::ByAnyChar(" \t\r\n"), absl::SkipEmpty());
  return TagsOf(items, "");
}

absl::Status CheckVectorToMatch(const SnapshotView& view,
                                std::span<const float> vector) {
  const storage::SnapshotRecord& snapshot = view.record();
  if (!IsLinkedByVectors(snapshot)) {
    if (vector.empty()) return absl::OkStatus();
    return InvalidArgument(
        "a vector can only be matched in a clustering with links by vectors, "
        "but this one has {} links",
        Quoted(LinksOf(snapshot)));
  }
  if (vector.empty()) {
    return InvalidArgument(
        "the clustering has links by vectors, so give a vector to match");
  }
  RETURN_IF_ERROR(CheckVector(vector));
  const storage::VectorsRecord& vectors = snapshot.vectors();
  if (vectors.dimension() == 0)
    return FailedPrecondition(
        "the snapshot has no posts with vectors to match");
  return CheckVectorFits(vector, vectors.dimension(), MetricOf(vectors));
}

absl::StatusOr<Reservation> ClaimForMatching(const SnapshotView& view) {
  Reservation memory;
  if (!IsLinkedByVectors(view.record()) ||
      view.indexes().Get<ReadyToMatch>().ready)
    return memory;
  const storage::VectorsRecord& vectors = view.record().vectors();
  const VectorSpace space{MetricOf(vectors), vectors.dimension()};
  const uint64_t count = vectors.node_count();
  RETURN_IF_ERROR(memory.Add("reading vectors",
                             count * space.row_bytes() + NodeWorkBytes(count)));
  return memory;
}

absl::StatusOr<Match> FindMatch(const storage::GraphStore& store,
                                const SnapshotView& view, const LinkKind& links,
                                const NewPost& post, size_t limit) {
  const bool by_words =
      IsLinkedByWords(view.record()) && HasTopics(view.record());
  const size_t voters = by_words ? kTopicVoters : kClusterVoters;
  SnapshotPosts posts(store, view);
  ASSIGN_OR_RETURN(const std::vector<Neighbor> nearest,
                   links.Nearest(posts.ToLink(), view.indexes(), post,
                                 std::max(limit, voters)));
  view.indexes().Get<ReadyToMatch>().ready = true;
  Match match;
  match.neighbors.assign(nearest.data(),
                         nearest.data() + std::min(nearest.size(), limit));

  const auto cluster_of = [&](uint32_t node) {
    return view.SelectedOrAssignedCluster(node);
  };
  std::map<uint32_t, double> shares = SharesOfVotes(
      std::span(nearest).first(std::min(nearest.size(), voters)), cluster_of);
  if (by_words) {
    ASSIGN_OR_RETURN(match.cluster, MatchTopic(posts.ToLink(), view.indexes(),
                                               post, shares, cluster_of));
  } else {
    shares.erase(kNone);
    const auto winner = std::ranges::max_element(
        shares, {}, [](const auto& share) { return share.second; });
    if (winner != shares.end()) match.cluster = winner->first;
  }
  if (match.cluster != kNone) match.score = shares[match.cluster];
  return match;
}

}  // namespace himag
