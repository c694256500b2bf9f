// Where posts that are not stored would belong.

#include "engine/data/hashtags.h"
#include "server/queries/match.h"
#include "server/rpc/messages/messages.h"
#include "server/rpc/rpc_table.h"
#include "server/rpc/sorted_list.h"

namespace himag::rpc {
namespace {

// What `request` asks for, within the server's limit.
template <typename Request>
absl::StatusOr<size_t> NeighborLimitOf(const Request& request,
                                       const Limits& limits) {
  if (request.neighbor_limit() >= 0)
    return std::min(request.neighbor_limit(), limits.max_page_size);
  return InvalidArgument("neighbor_limit is {}, but cannot be negative",
                         request.neighbor_limit());
}

absl::StatusOr<Target> FindSnapshotToMatch(const Call& call,
                                           std::string_view name, Page& page) {
  ASSIGN_OR_RETURN(Target target,
                   call.FindSnapshot(name, kSnapshotPattern, &page));
  if (HasPosts(*target.state)) return target;
  return FailedPrecondition("graph {} holds edges, so it has no tags to match",
                            Quoted(target.name.graph));
}

// A post of a request, which must outlive it.
struct PostToMatch {
  std::vector<std::string> tags;
  std::string_view caption;
  std::span<const float> vector;
};

// `given` is a Post or a MatchPostRequest.
template <typename Message>
absl::StatusOr<PostToMatch> CheckPostToMatch(const Message& given,
                                             const SnapshotView& view,
                                             const Limits& limits) {
  const std::vector<std::string> items(given.tags().begin(),
                                       given.tags().end());
  PostToMatch post = {
      .tags = view.record().has_own_links()
                  ? TagsOf(items, given.caption())
                  : TagsToMatch(items, given.caption()),
      .caption = given.caption(),
      .vector = std::span(given.vector().data(), given.vector_size())};
  if (post.tags.size() > limits.max_tags) {
    return ResourceExhausted(
        "the post has {} tags, but the limit is {} (--max-tags)",
        post.tags.size(), limits.max_tags);
  }
  RETURN_IF_ERROR(CheckVectorToMatch(view, post.vector));
  return post;
}

absl::StatusOr<Match> MatchIn(const Target& target, const PostToMatch& post,
                              size_t limit) {
  const SnapshotView& view = *target.view;
  return FindMatch(target.graph->store(), view,
                   LinkKindOf(target.state->record, view.record().settings()),
                   {post.tags, post.caption, post.vector}, limit);
}

// All but its post.
void FillNeighbor(const SnapshotView& view, const Neighbor& neighbor,
                  v1::MatchPostResponse::Neighbor& out) {
  out.set_similarity(neighbor.similarity);
  out.set_selected_cluster_id(
      view.IdOf(view.SelectedCluster(view.RowOf(neighbor.node))));
}

absl::Status MatchPost(const Call& call, const v1::MatchPostRequest& request,
                       v1::MatchPostResponse& response) {
  constexpr size_t kDefaultNeighbors = 10;
  ASSIGN_OR_RETURN(size_t limit, NeighborLimitOf(request, call.limits()));
  if (limit == 0) limit = kDefaultNeighbors;
  ASSIGN_OR_RETURN(Page page, Page::IfAskedFor(request, call.limits()));
  ASSIGN_OR_RETURN(const Target target,
                   FindSnapshotToMatch(call, request.snapshot(), page));
  const SnapshotView& view = *target.view;
  ASSIGN_OR_RETURN(const PostToMatch post,
                   CheckPostToMatch(request, view, call.limits()));
  if (page.first())
    response.mutable_tags()->Add(post.tags.begin(), post.tags.end());
  response.set_snapshot(target.snapshot_name);

  const auto search = [&]() -> absl::StatusOr<std::vector<Neighbor>> {
    ASSIGN_OR_RETURN(const Reservation memory, ClaimForMatching(view));
    ASSIGN_OR_RETURN(Match match, MatchIn(target, post, limit));
    if (page.first() && match.cluster != kNone) {
      response.set_score(match.score);
      RETURN_IF_ERROR(
          DescribeCluster(target, match.cluster, *response.mutable_cluster()));
    }
    return std::move(match.neighbors);
  };
  PostReader posts(*target.graph, view.nodes());
  const auto add = [&](const std::vector<Neighbor>& nearest,
                       size_t i) -> absl::StatusOr<size_t> {
    v1::MatchPostResponse::Neighbor& out = *response.add_neighbors();
    FillNeighbor(view, nearest[i], out);
    RETURN_IF_ERROR(posts.Read(nearest[i].node, *out.mutable_post()));
    return out.ByteSizeLong();
  };
  return FillFromList(request, view, page, response, search, add);
}

absl::StatusOr<std::vector<PostToMatch>> CheckPostsToMatch(
    const v1::MatchPostsRequest& request, const SnapshotView& view,
    const Limits& limits) {
  if (request.posts_size() > limits.max_page_size) {
    return ResourceExhausted(
        "the request has {} posts, but the limit is {} (--max-page-size)",
        request.posts_size(), limits.max_page_size);
  }
  std::vector<PostToMatch> posts;
  for (const v1::Post& given : request.posts()) {
    absl::StatusOr<PostToMatch> post = CheckPostToMatch(given, view, limits);
    RETURN_IF_ERROR(
        Annotate(post.status(),
                 fmt::format("post {} of the request", posts.size() + 1)));
    posts.push_back(*std::move(post));
  }
  return posts;
}

// Matches `posts` on all threads.
absl::StatusOr<std::vector<Match>> MatchEach(const Target& target,
                                             std::span<const PostToMatch> posts,
                                             size_t limit,
                                             const Context& context) {
  std::vector<Match> matches(posts.size());
  const auto match = [&](size_t i, int /*worker*/) -> absl::Status {
    ASSIGN_OR_RETURN(matches[i], MatchIn(target, posts[i], limit));
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ParallelFor(context, "matching posts", posts.size(), match));
  return matches;
}

void FillMatch(const SnapshotView& view, const Match& match,
               v1::MatchPostsResponse::Match& out) {
  out.set_cluster_id(view.IdOf(match.cluster));
  out.set_score(match.score);
  for (const Neighbor& neighbor : match.neighbors) {
    v1::MatchPostResponse::Neighbor& entry = *out.add_neighbors();
    FillNeighbor(view, neighbor, entry);
    entry.mutable_post()->set_id(
        std::string(view.nodes().ids()[neighbor.node]));
  }
}

absl::Status MatchPosts(const Call& call, const v1::MatchPostsRequest& request,
                        v1::MatchPostsResponse& response) {
  // A page may end at any post, so only this many are matched ahead.
  constexpr size_t kPostsAhead = 256;
  constexpr size_t kBytesPerNeighbor = 256;  // As objects, besides its id.
  ASSIGN_OR_RETURN(const size_t limit, NeighborLimitOf(request, call.limits()));
  ASSIGN_OR_RETURN(Page page, Page::IfAskedFor(request, call.limits()));
  ASSIGN_OR_RETURN(const Target target,
                   FindSnapshotToMatch(call, request.snapshot(), page));
  ASSIGN_OR_RETURN(const std::vector<PostToMatch> posts,
                   CheckPostsToMatch(request, *target.view, call.limits()));
  response.set_snapshot(target.snapshot_name);

  const Context context = call.MakeContext();
  ASSIGN_OR_RETURN(Reservation memory, ClaimForMatching(*target.view));
  std::vector<Match> matches;  // Of the posts from `first` on.
  size_t first = 0;
  const auto add = [&](size_t i) -> absl::StatusOr<size_t> {
    if (i >= first + matches.size()) {
      first = i;
      const size_t count = std::min(kPostsAhead, posts.size() - first);
      const size_t neighbors =
          count * std::min<size_t>(limit, target.view->nodes().size());
      RETURN_IF_ERROR(memory.Add("the reply", neighbors * kBytesPerNeighbor));
      ASSIGN_OR_RETURN(matches,
                       MatchEach(target, std::span(posts).subspan(first, count),
                                 limit, context));
    }
    v1::MatchPostsResponse::Match& out = *response.add_matches();
    FillMatch(*target.view, matches[i - first], out);
    return out.ByteSizeLong();
  };
  return page.Fill(posts.size(), response, add);
}

}  // namespace

void AddMatchHandlers(RpcTable& table) {
  table.Add(kSnapshotService, "MatchPost", Access::kRead, MatchPost);
  table.Add(kSnapshotService, "MatchPosts", Access::kRead, MatchPosts);
}

}  // namespace himag::rpc
