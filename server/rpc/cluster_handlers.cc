// Clusters, their members and their authors.

#include <map>
#include <numeric>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_split.h"
#include "engine/clusters/description.h"
#include "engine/data/hashtags.h"
#include "server/rpc/handlers.h"
#include "server/rpc/messages.h"
#include "server/rpc/sorted_list.h"

namespace himag::rpc {
namespace {

// Drops the `clusters` that hold none of `nodes`.
void KeepHolders(const SnapshotView& view, std::span<const uint32_t> nodes,
                 std::vector<uint32_t>& clusters) {
  std::vector<uint32_t> rows;
  for (const uint32_t node : nodes) rows.push_back(view.RowOf(node));
  std::ranges::sort(rows);
  std::erase_if(clusters, [&](uint32_t index) {
    const Cluster& cluster = view.hierarchy().clusters[index];
    const auto first = std::ranges::lower_bound(rows, cluster.rows.begin);
    return (first == rows.end() || *first >= cluster.rows.end) &&
           std::ranges::none_of(cluster.extra_rows, [&](uint32_t row) {
             return std::ranges::binary_search(rows, row);
           });
  });
}

absl::StatusOr<std::vector<uint32_t>> Filter(
    const Target& target, const v1::ListClustersRequest& request) {
  if (request.min_size() < 0 || request.max_size() < 0) {
    return InvalidArgument("min_size and max_size cannot be negative");
  }
  const SnapshotView& view = *target.view;
  const NodeLog& nodes = view.nodes();
  uint32_t parent = kNone;
  if (request.parent_id() != 0) {
    ASSIGN_OR_RETURN(parent, FindCluster(target, request.parent_id()));
  }
  const absl::flat_hash_set<uint64_t> ids(request.ids().begin(),
                                          request.ids().end());
  std::vector<uint32_t> clusters(view.hierarchy().clusters.size());
  std::iota(clusters.begin(), clusters.end(), 0);
  std::erase_if(clusters, [&](uint32_t index) {
    const Cluster& cluster = view.hierarchy().clusters[index];
    return (request.selected_only() && !cluster.selected) ||
           cluster.size() < request.min_size() ||
           (request.max_size() > 0 && cluster.size() > request.max_size()) ||
           (!ids.empty() && !ids.contains(view.IdOf(index))) ||
           (request.has_parent_id() && cluster.parent != parent &&
            std::ranges::count(cluster.other_parents, parent) == 0);
  });
  if (!request.tag().empty()) {
    const std::vector<std::string> tags = TagsOf({&request.tag(), 1}, "");
    if (tags.size() != 1)
      return InvalidArgument("tag is {}, which is not one tag",
                             Quoted(request.tag()));
    const uint32_t tag = nodes.tags().Find(tags[0]);
    KeepHolders(view,
                tag == kNone ? std::span<const uint32_t>()
                             : view.tag_index().NodesWith(tag),
                clusters);
  }
  if (!request.author().empty()) {
    const uint32_t author = nodes.authors().Find(request.author());
    std::vector<uint32_t> posts;
    nodes.ForEach([&](uint32_t node) {
      if (author != kNone && nodes.Of(node).author == author)
        posts.push_back(node);
    });
    KeepHolders(view, posts, clusters);
  }
  return clusters;
}

double Score(const SnapshotView& view, uint32_t index,
             v1::ListClustersRequest::Order order) {
  const Cluster& cluster = view.hierarchy().clusters[index];
  switch (order) {
    case v1::ListClustersRequest::ORDER_SIZE:
      return cluster.size();
    case v1::ListClustersRequest::ORDER_COHESION:
      return cluster.cohesion;
    case v1::ListClustersRequest::ORDER_GROWTH:
      return static_cast<double>(view.GrowthOf(index));
    default:
      return cluster.stability.value_or(0);
  }
}

// The selected clusters of `posts`, by how many each holds.
void AddMainClusters(const SnapshotView& view, std::span<const uint32_t> posts,
                     v1::ListAuthorsResponse::Author& author) {
  constexpr size_t kMost = 10;
  std::map<uint32_t, uint32_t> counts;
  for (const uint32_t node : posts)
    ++counts[view.SelectedCluster(view.RowOf(node))];
  counts.erase(kNone);
  std::vector<std::pair<uint32_t, uint32_t>> ranked(counts.begin(),
                                                    counts.end());
  std::ranges::stable_sort(ranked, std::greater(),
                           [](const auto& entry) { return entry.second; });
  ranked.resize(std::min(ranked.size(), kMost));
  for (const auto& [cluster, count] : ranked)
    author.add_cluster_ids(view.IdOf(cluster));
}

// The authors of some posts.
struct AuthorList {
  std::vector<AuthorCount> ranked;
  std::vector<uint32_t> posts;   // Ordered by author.
  std::vector<uint32_t> totals;  // For each author, their posts in the graph.

  size_t size() const { return ranked.size(); }
};

// The authors of `cluster` or, for kNone, of all selected clusters.
AuthorList AuthorsOf(const SnapshotView& view, uint32_t cluster) {
  const NodeLog& nodes = view.nodes();
  AuthorList list;
  if (cluster != kNone) list.posts = view.MembersOf(cluster);
  list.totals.resize(nodes.authors().size());
  nodes.ForEach([&](uint32_t node) {
    if (nodes.Of(node).author != kNone) ++list.totals[nodes.Of(node).author];
    if (cluster == kNone && view.SelectedCluster(view.RowOf(node)) != kNone)
      list.posts.push_back(node);
  });
  list.ranked = RankAuthors(nodes, list.posts);
  std::ranges::sort(list.posts, {},
                    [&](uint32_t node) { return nodes.Of(node).author; });
  return list;
}

// A post's tags or, for a text without any, its words as tags.
std::vector<std::string> TagsToMatch(const v1::MatchPostRequest& request) {
  std::vector<std::string> items(request.tags().begin(), request.tags().end());
  std::vector<std::string> tags = TagsOf(items, request.caption());
  if (!tags.empty() || !items.empty()) return tags;
  items = absl::StrSplit(request.caption(), absl::ByAnyChar(" \t\r\n"),
                         absl::SkipEmpty());
  return TagsOf(items, "");
}

using Neighbors = std::vector<TagIndex::Neighbor>;

// How many of a post's nearest neighbours choose its cluster.
constexpr size_t kVoters = 10;

// Sets the cluster that a post with these `neighbors` would join, if any.
absl::Status Vote(const Target& target, const Neighbors& neighbors,
                  v1::MatchPostResponse& response) {
  const SnapshotView& view = *target.view;
  std::map<uint32_t, double> votes;
  double all_votes = 0;
  for (size_t i = 0; i < std::min(neighbors.size(), kVoters); ++i) {
    const auto [node, similarity] = neighbors[i];
    if (similarity < view.tag_index().similarity().threshold()) break;
    const uint32_t cluster = view.SelectedCluster(view.RowOf(node));
    all_votes += similarity;
    if (cluster != kNone) votes[cluster] += similarity;
  }
  if (votes.empty()) return absl::OkStatus();
  const auto winner = std::ranges::max_element(
      votes, {}, [](const auto& vote) { return vote.second; });
  response.set_score(winner->second / all_votes);
  return DescribeCluster(target, winner->first, *response.mutable_cluster());
}

}  // namespace

absl::Status ListClusters(const Call& call,
                          const v1::ListClustersRequest& request,
                          v1::ListClustersResponse& response) {
  if (!v1::ListClustersRequest::Order_IsValid(request.order())) {
    return InvalidArgument("order {} is unknown",
                           static_cast<int>(request.order()));
  }
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  ASSIGN_OR_RETURN(
      const Target target,
      call.FindSnapshot(request.parent(), kSnapshotPattern, &page));
  const SnapshotView& view = *target.view;
  const auto rank = [&]() -> absl::StatusOr<std::vector<uint32_t>> {
    ASSIGN_OR_RETURN(std::vector<uint32_t> clusters, Filter(target, request));
    SortForPages(page, clusters, [&](uint32_t index) {
      return std::tuple(-Score(view, index, request.order()),
                        ~view.hierarchy().clusters[index].size(), index);
    });
    return clusters;
  };
  const auto add = [&](const std::vector<uint32_t>& clusters,
                       size_t i) -> absl::StatusOr<size_t> {
    RETURN_IF_ERROR(call.CheckAlive());
    v1::Cluster& cluster = *response.add_clusters();
    RETURN_IF_ERROR(DescribeCluster(target, clusters[i], cluster));
    return cluster.ByteSizeLong();
  };
  response.set_snapshot(target.snapshot_name);
  return FillFromList(request, view, page, response, rank, add);
}

absl::Status GetCluster(const Call& call, const v1::GetClusterRequest& request,
                        v1::Cluster& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.FindSnapshot(request.name(), kClusterPattern));
  ASSIGN_OR_RETURN(const uint32_t cluster,
                   FindCluster(target, target.name.cluster));
  return DescribeCluster(target, cluster, response);
}

absl::Status ListMembers(const Call& call,
                         const v1::ListMembersRequest& request,
                         v1::ListMembersResponse& response) {
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  ASSIGN_OR_RETURN(const Target target,
                   call.FindSnapshot(request.parent(), kClusterPattern, &page));
  ASSIGN_OR_RETURN(const uint32_t cluster,
                   FindCluster(target, target.name.cluster));
  const SnapshotView& view = *target.view;
  const auto rank = [&]() -> absl::StatusOr<std::vector<uint32_t>> {
    std::vector<uint32_t> members = view.MembersOf(cluster);
    SortForPages(page, members, [&](uint32_t node) {
      return std::pair(-view.hierarchy().strengths[view.RowOf(node)],
                       view.nodes().ids()[node]);
    });
    return members;
  };
  PostReader posts(*target.graph, view.nodes());
  const auto add = [&](const std::vector<uint32_t>& members, size_t i) {
    return FillMember(target, view.RowOf(members[i]),
                      request.include_posts() ? &posts : nullptr,
                      *response.add_members());
  };
  response.set_snapshot(target.snapshot_name);
  return FillFromList(request, view, page, response, rank, add);
}

absl::Status LookupNodes(const Call& call,
                         const v1::LookupNodesRequest& request,
                         v1::LookupNodesResponse& response) {
  if (request.ids_size() > call.limits().max_page_size) {
    return ResourceExhausted(
        "the request has {} ids, but the limit is {} (--max-page-size)",
        request.ids_size(), call.limits().max_page_size);
  }
  ASSIGN_OR_RETURN(Page page, Page::IfAskedFor(request, call.limits()));
  ASSIGN_OR_RETURN(
      const Target target,
      call.FindSnapshot(request.snapshot(), kSnapshotPattern, &page));
  const SnapshotView& view = *target.view;
  response.set_snapshot(target.snapshot_name);
  return page.Fill(request.ids_size(), response, [&](size_t i) {
    const std::string& id = request.ids(static_cast<int>(i));
    v1::LookupNodesResponse::Node& out = *response.add_nodes();
    const uint32_t node = view.nodes().Find(id);
    out.set_id(id);
    out.set_found(node != kNone);
    if (const uint32_t row = view.RowOf(node); row != kNone) {
      out.set_selected_cluster_id(view.IdOf(view.SelectedCluster(row)));
      for (const uint32_t cluster : view.ClustersOf(row))
        out.add_cluster_ids(view.IdOf(cluster));
      out.set_strength(view.hierarchy().strengths[row]);
      out.set_row(row);
    }
    return out.ByteSizeLong();
  });
}

absl::Status ListAuthors(const Call& call,
                         const v1::ListAuthorsRequest& request,
                         v1::ListAuthorsResponse& response) {
  const bool of_cluster = ParseName(request.parent(), kClusterPattern).ok();
  ASSIGN_OR_RETURN(Page page, Page::Of(request, call.limits()));
  ASSIGN_OR_RETURN(const Target target,
                   call.FindSnapshot(
                       request.parent(),
                       of_cluster ? kClusterPattern : kSnapshotPattern, &page));
  const SnapshotView& view = *target.view;
  const NodeLog& nodes = view.nodes();
  uint32_t cluster = kNone;
  if (of_cluster) {
    ASSIGN_OR_RETURN(cluster, FindCluster(target, target.name.cluster));
  }
  const auto rank = [&]() -> absl::StatusOr<AuthorList> {
    return AuthorsOf(view, cluster);
  };
  const auto author_of = [&](uint32_t node) { return nodes.Of(node).author; };
  const auto add = [&](const AuthorList& list, size_t i) {
    const auto [author, count] = list.ranked[i];
    v1::ListAuthorsResponse::Author& out = *response.add_authors();
    out.set_author(std::string(nodes.authors()[author]));
    out.set_post_count(count);
    out.set_share(static_cast<double>(count) / list.posts.size());
    out.set_total_post_count(list.totals[author]);
    AddMainClusters(
        view, std::ranges::equal_range(list.posts, author, {}, author_of), out);
    return out.ByteSizeLong();
  };
  response.set_snapshot(target.snapshot_name);
  return FillFromList(request, view, page, response, rank, add);
}

absl::Status MatchPost(const Call& call, const v1::MatchPostRequest& request,
                       v1::MatchPostResponse& response) {
  constexpr size_t kDefaultNeighbors = 10;
  if (request.neighbor_limit() < 0) {
    return InvalidArgument("neighbor_limit is {}, but cannot be negative",
                           request.neighbor_limit());
  }
  ASSIGN_OR_RETURN(Page page, Page::IfAskedFor(request, call.limits()));
  ASSIGN_OR_RETURN(
      const Target target,
      call.FindSnapshot(request.snapshot(), kSnapshotPattern, &page));
  if (!HasPosts(*target.state)) {
    return FailedPrecondition(
        "graph {} holds edges, so it has no tags to match",
        Quoted(target.name.graph));
  }
  const std::vector<std::string> tags = TagsToMatch(request);
  if (tags.size() > call.limits().max_tags) {
    return ResourceExhausted(
        "the post has {} tags, but the limit is {} (--max-tags)", tags.size(),
        call.limits().max_tags);
  }
  if (page.first()) response.mutable_tags()->Add(tags.begin(), tags.end());
  response.set_snapshot(target.snapshot_name);

  const SnapshotView& view = *target.view;
  const size_t limit =
      request.neighbor_limit() == 0
          ? kDefaultNeighbors
          : std::min(request.neighbor_limit(), call.limits().max_page_size);
  const auto search = [&]() -> absl::StatusOr<Neighbors> {
    Neighbors nearest =
        view.tag_index().Nearest(tags, std::max(limit, kVoters));
    if (page.first()) RETURN_IF_ERROR(Vote(target, nearest, response));
    nearest.resize(std::min(nearest.size(), limit));
    nearest.shrink_to_fit();
    return nearest;
  };
  PostReader posts(*target.graph, view.nodes());
  const auto add = [&](const Neighbors& nearest,
                       size_t i) -> absl::StatusOr<size_t> {
    const auto [node, similarity] = nearest[i];
    v1::MatchPostResponse::Neighbor& out = *response.add_neighbors();
    out.set_similarity(similarity);
    out.set_selected_cluster_id(
        view.IdOf(view.SelectedCluster(view.RowOf(node))));
    RETURN_IF_ERROR(posts.Read(node, *out.mutable_post()));
    return out.ByteSizeLong();
  };
  return FillFromList(request, view, page, response, search, add);
}

}  // namespace himag::rpc
