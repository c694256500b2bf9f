// Clusters, their members and their authors.

#include "engine/clusters/outline.h"
#include "server/queries/authors.h"
#include "server/queries/cluster_activity.h"
#include "server/queries/clusters.h"
#include "server/queries/hidden.h"
#include "server/rpc/kept_answers.h"
#include "server/rpc/messages/briefing_scope.h"
#include "server/rpc/messages/messages.h"
#include "server/rpc/rpc_table.h"
#include "server/rpc/sorted_list.h"

namespace himag::rpc {
namespace {

using v1::ListClustersRequest;

absl::StatusOr<ClusterFilter> FilterOf(const ListClustersRequest& request,
                                       const Target& target) {
  if (request.min_size() < 0 || request.max_size() < 0) {
    return InvalidArgument("min_size and max_size cannot be negative");
  }
  ClusterFilter filter = {.selected_only = request.selected_only(),
                          .min_size = request.min_size(),
                          .max_size = request.max_size(),
                          .ids = {request.ids().begin(), request.ids().end()},
                          .tag = request.tag(),
                          .author = request.author()};
  if (request.has_level()) {
    RETURN_IF_ERROR(CheckLevel(request.level(), target.view->hierarchy()));
    filter.level = request.level();
  }
  if (request.has_parent_id()) filter.parent = kNone;
  if (request.parent_id() != 0) {
    ASSIGN_OR_RETURN(filter.parent, FindCluster(target, request.parent_id()));
  }
  return filter;
}

ClusterOrder OrderOf(const ListClustersRequest& request) {
  switch (request.order()) {
    case ListClustersRequest::ORDER_SIZE:
      return ClusterOrder::kSize;
    case ListClustersRequest::ORDER_COHESION:
      return ClusterOrder::kCohesion;
    case ListClustersRequest::ORDER_GROWTH:
      return ClusterOrder::kGrowth;
    default:
      return ClusterOrder::kStability;
  }
}

std::optional<ActivityOrder> ActivityOrderOf(
    const ListClustersRequest& request) {
  switch (request.order()) {
    case ListClustersRequest::ORDER_MOMENTUM:
      return ActivityOrder::kMomentum;
    case ListClustersRequest::ORDER_VOICES:
      return ActivityOrder::kVoices;
    case ListClustersRequest::ORDER_ENGAGEMENT:
      return ActivityOrder::kEngagement;
    default:
      return std::nullopt;
  }
}

bool AsksForActivity(const ListClustersRequest& request) {
  return request.profile() != v1::Activity::PROFILE_UNSPECIFIED ||
         request.has_active_within() || !request.about().empty() ||
         ActivityOrderOf(request).has_value();
}

// Applies the filters and orders of `request` that go by activity.
absl::Status NarrowByActivity(const ListClustersRequest& request,
                              const BriefingScope& scope,
                              std::vector<uint32_t>& clusters) {
  ActivityFilter filter = {.about = request.about()};
  if (!v1::Activity::Profile_IsValid(request.profile())) {
    return InvalidArgument("`profile` {} is unknown",
                           static_cast<int>(request.profile()));
  }
  if (request.profile() != v1::Activity::PROFILE_UNSPECIFIED)
    filter.profile = static_cast<briefing::Profile>(request.profile());
  if (request.has_active_within()) {
    ASSIGN_OR_RETURN(filter.active_within,
                     LengthOf(request.active_within(), "active_within"));
  }
  ASSIGN_OR_RETURN(const Reservation memory, scope.posts.ClaimForAnswer());
  ASSIGN_OR_RETURN(std::vector<ActiveCluster> measured,
                   MeasureClusters(scope.posts, scope.curation(), scope.periods,
                                   clusters, filter));
  if (const auto order = ActivityOrderOf(request))
    SortByActivity(*order, measured);
  clusters.clear();
  for (const ActiveCluster& entry : measured) clusters.push_back(entry.cluster);
  return absl::OkStatus();
}

bool OmitsHidden(const ListClustersRequest& request) {
  return !request.include_hidden() && request.ids().empty();
}

// `scope` is null on a graph of edges.
absl::StatusOr<std::vector<uint32_t>> RankClusters(
    const ListClustersRequest& request, const Target& target,
    const BriefingScope* scope) {
  const SnapshotView& view = *target.view;
  ASSIGN_OR_RETURN(const ClusterFilter filter, FilterOf(request, target));
  ASSIGN_OR_RETURN(auto clusters, FilterClusters(view, filter));
  if (OmitsHidden(request)) {
    std::erase_if(clusters, [&](uint32_t cluster) {
      return IsHidden(*target.state->curation, view, cluster);
    });
  }
  const ClusterOrder order = OrderOf(request);
  std::ranges::sort(clusters, {}, [&](uint32_t cluster) {
    return ClusterRank(view, order, cluster);
  });
  if (!AsksForActivity(request)) return clusters;
  if (scope == nullptr) {
    return FailedPrecondition(
        "graph {} holds edges, but only posts have profiles, times, words, "
        "voices and engagement to filter or order by",
        Quoted(target.name.graph));
  }
  RETURN_IF_ERROR(NarrowByActivity(request, *scope, clusters));
  return clusters;
}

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
  // Hidden authors also change the activity of the clusters that are shown.
  if (OmitsHidden(request) || AsksForActivity(request)) {
    RETURN_IF_ERROR(
        page.BindHidden(target.state->curation->HiddenFingerprint()));
  }
  const auto fill = [&](const BriefingScope* scope) -> absl::Status {
    const auto rank = [&] { return RankClusters(request, target, scope); };
    ASSIGN_OR_RETURN(const auto clusters,
                     KeptList(request, *target.view, page, rank));
    const auto add = [&](size_t i) -> absl::StatusOr<size_t> {
      v1::Cluster& out = *response.add_clusters();
      if (scope == nullptr) {
        FillCluster(target, (*clusters)[i], out);
      } else {
        RETURN_IF_ERROR(DescribeActiveCluster(*scope, (*clusters)[i], out));
      }
      if (request.has_level()) {
        out.set_level_size(SizeAtLevel(target.view->hierarchy(), (*clusters)[i],
                                       request.level()));
      }
      return out.ByteSizeLong();
    };
    response.set_snapshot(target.snapshot_name);
    return page.Fill(clusters->size(), response, add);
  };
  if (!HasPosts(*target.state)) return fill(nullptr);
  ASSIGN_OR_RETURN(const BriefingScope scope,
                   BriefingScope::Of(call, target, PeriodFields::Of(request),
                                     BriefingScope::Default::kLastWeek));
  return ReplyOnce(target, scope.periods.end, request, response,
                   [&] { return fill(&scope); });
}

absl::Status GetCluster(const Call& call, const v1::GetClusterRequest& request,
                        v1::Cluster& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.FindSnapshot(request.name(), kClusterPattern));
  ASSIGN_OR_RETURN(const uint32_t cluster,
                   FindCluster(target, target.name.cluster));
  if (!HasPosts(*target.state))
    return DescribeCluster(target, cluster, response);
  ASSIGN_OR_RETURN(const BriefingScope scope,
                   BriefingScope::Of(call, target, PeriodFields::Of(request),
                                     BriefingScope::Default::kLastWeek));
  return DescribeActiveCluster(scope, cluster, response);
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
    SortForPages(page, members,
                 [&](uint32_t node) { return MemberRank(view, node); });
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

void FillAssignment(const SnapshotView& view, const Assignment& assignment,
                    v1::Assignment& out) {
  out.set_cluster_id(view.IdOf(assignment.cluster));
  out.set_score(assignment.score);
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
    if (const Assignment* assignment = view.AssignmentOf(node))
      FillAssignment(view, *assignment, *out.mutable_assignment());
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
  const Curation& curation = *target.state->curation;
  RETURN_IF_ERROR(page.BindHidden(curation.HiddenFingerprint()));
  const auto rank = [&]() -> absl::StatusOr<AuthorList> {
    AuthorList list = AuthorsOf(view, cluster);
    const std::vector<bool> hidden = HiddenAuthors(curation, nodes);
    std::erase_if(list.ranked, [&](const AuthorCount& entry) {
      return hidden[entry.author];
    });
    return list;
  };
  const auto add = [&](const AuthorList& list, size_t i) {
    const auto [author, count] = list.ranked[i];
    v1::ListAuthorsResponse::Author& out = *response.add_authors();
    out.set_author(std::string(nodes.authors()[author]));
    out.set_post_count(count);
    out.set_share(static_cast<double>(count) / list.posts.size());
    out.set_total_post_count(list.totals[author]);
    for (const uint64_t id : MainClustersOf(view, list, author))
      out.add_cluster_ids(id);
    return out.ByteSizeLong();
  };
  response.set_snapshot(target.snapshot_name);
  return FillFromList(request, view, page, response, rank, add);
}

absl::Status ReadAssignments(const Call& call,
                             const v1::ReadAssignmentsRequest& request,
                             Sender<v1::ReadAssignmentsResponse> send) {
  ASSIGN_OR_RETURN(const Target target, call.FindSnapshot(request.snapshot()));
  const SnapshotView& view = *target.view;
  const NodeLog& nodes = view.nodes();
  Reservation memory;
  RETURN_IF_ERROR(memory.Add("the reply", view.assignments().size_bytes()));
  std::vector<Assignment> sorted(view.assignments().begin(),
                                 view.assignments().end());
  std::erase_if(sorted, [&](const Assignment& assignment) {
    return !nodes.Has(assignment.node);
  });
  std::ranges::sort(sorted, {}, [&](const Assignment& assignment) {
    return nodes.ids()[assignment.node];
  });

  v1::ReadAssignmentsResponse message;
  message.set_snapshot(target.snapshot_name);
  size_t bytes = 0;
  for (const Assignment& assignment : sorted) {
    if (bytes >= kMessageBytes) {
      RETURN_IF_ERROR(send(message));
      message.clear_assignments();
      bytes = 0;
    }
    v1::Assignment& out = *message.add_assignments();
    out.set_id(std::string(nodes.ids()[assignment.node]));
    FillAssignment(view, assignment, out);
    bytes += out.ByteSizeLong();
  }
  return send(message);
}

}  // namespace

void AddClusterHandlers(RpcTable& table) {
  table.Add(kSnapshotService, "ListClusters", Access::kRead, ListClusters);
  table.Add(kSnapshotService, "GetCluster", Access::kRead, GetCluster);
  table.Add(kSnapshotService, "ListMembers", Access::kRead, ListMembers);
  table.Add(kSnapshotService, "LookupNodes", Access::kRead, LookupNodes);
  table.Add(kSnapshotService, "ListAuthors", Access::kRead, ListAuthors);
  table.Add(kSnapshotService, "ReadAssignments", Access::kRead,
            ReadAssignments);
}

}  // namespace himag::rpc
