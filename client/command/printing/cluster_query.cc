#include "client/command/printing/cluster_query.h"

#include <algorithm>
#include <iterator>

#include "client/command/flags/vector_rules.h"
#include "client/command/printing/activity.h"
#include "client/command/printing/results.h"

namespace himag::command {
namespace {

using Order = v1::ListClustersRequest::Order;

// The headers for people of the figures that PrintActivityFigures() prints.
std::vector<std::string> ActivityHeaders(Order order) {
  if (order == v1::ListClustersRequest::ORDER_MOMENTUM) {
    return {"voices", "new", "usual", "momentum", "timeline", "profile"};
  }
  if (order == v1::ListClustersRequest::ORDER_ENGAGEMENT) {
    return {"voices", "new", "engagement", "profile"};
  }
  return {"voices", "new", "profile"};
}

void PrintActivityFigures(Order order, const v1::Cluster& cluster,
                          files::RowPrinter& printer) {
  const v1::Activity& activity = cluster.activity();
  const bool timed = HasTimeline(cluster);
  printer.Integer(activity.voice_count());
  PrintCountIf(timed, activity.new_post_count(), printer);
  if (order == v1::ListClustersRequest::ORDER_MOMENTUM) {
    PrintFigure(Rounded(NumberIf(timed, activity.usual_post_count())), printer);
    PrintFigure(Rounded(NumberIf(timed, activity.momentum())), printer)
        .Text(Sparkline(Span(activity.timeline())));
  } else if (order == v1::ListClustersRequest::ORDER_ENGAGEMENT) {
    PrintFigure(Rounded(EngagementOf(cluster)), printer);
  }
  printer.Text(ProfileOf(cluster));
}

bool RanksByActivity(Order order) {
  return order == v1::ListClustersRequest::ORDER_MOMENTUM ||
         order == v1::ListClustersRequest::ORDER_VOICES ||
         order == v1::ListClustersRequest::ORDER_ENGAGEMENT;
}

// What tells a cluster that has no label: a typical caption, or else the ids of
// typical posts.
std::string TypicalOf(const v1::Cluster& cluster) {
  constexpr size_t kQuotedCaptionBytes = 60;
  const Repeated<v1::Post>& posts = cluster.description().typical_posts();
  if (posts.empty() || posts[0].caption().empty()) {
    return fmt::format("{}", fmt::join(IdsOf(posts), " "));
  }
  return fmt::format("“{}”", Excerpt(posts[0], kQuotedCaptionBytes));
}

absl::Status PrintClusterTable(const Session& session,
                               const v1::ListClustersRequest& request,
                               const Repeated<v1::Cluster>& clusters,
                               bool topics) {
  const bool tree = !request.selected_only();
  const bool density = !RanksByActivity(request.order());
  const bool active = std::ranges::any_of(clusters, [&](const auto& cluster) {
    return cluster.has_activity() && !(density && HasOnlyVectors(cluster));
  });
  const bool labelled = std::ranges::any_of(clusters, [](const auto& cluster) {
    return cluster.has_description() || cluster.named() || cluster.hidden();
  });
  const bool typical = std::ranges::all_of(clusters, [](const auto& cluster) {
    return cluster.has_description() && LabelOf(cluster).empty();
  });
  const bool authors = std::ranges::any_of(clusters, [](const auto& cluster) {
    return cluster.description().author_count() > 0;
  });
  std::vector<std::string> columns = {"id", "size"};
  if (request.has_level()) columns.emplace_back("level_size");
  if (density)
    columns.insert(columns.end(), {"growth", "cohesion", "stability"});
  if (tree) columns.insert(columns.end(), {"parent", "selected"});
  if (active) {
    std::ranges::move(ActivityHeaders(request.order()),
                      std::back_inserter(columns));
  }
  if (authors) columns.emplace_back("by");
  const char* label_header = topics ? "name" : "tags";
  if (labelled) columns.emplace_back(typical ? "typical" : label_header);
  files::RowPrinter printer = session.Printer(columns);
  for (const v1::Cluster& cluster : clusters) {
    printer.Integer(cluster.id()).Integer(cluster.size());
    if (request.has_level()) printer.Integer(cluster.level_size());
    if (density) {
      printer.Integer(cluster.growth())
          .Number(cluster.cohesion())
          .Number(StabilityOf(cluster));
    }
    if (tree) PrintId(cluster.parent_id(), printer).Bool(cluster.selected());
    if (active) PrintActivityFigures(request.order(), cluster, printer);
    if (authors) printer.Text(WhoIsBehind(cluster));
    if (labelled) {
      const std::string label = LabelOf(cluster);
      printer.Text((label.empty() ? TypicalOf(cluster) : label) +
                   (cluster.hidden() ? " (hidden)" : ""));
    }
  }
  return printer.Finish();
}

// A server of release 1.0.0 passes over the filters that it does not know.
absl::Status CheckServerKnowsActivity(const v1::ListClustersRequest& request,
                                      const Repeated<v1::Cluster>& answer) {
  const bool asked = request.profile() != v1::Activity::PROFILE_UNSPECIFIED ||
                     request.has_active_within() || !request.about().empty();
  if (!asked || answer.empty() || answer[0].has_activity()) {
    return absl::OkStatus();
  }
  return FailedPrecondition(
      "the server has no --profile, --active-within or --about; upgrade "
      "himagd");
}

}  // namespace

ClusterQuery::ClusterQuery(const Flags& flags) : limit_(flags) {
  using Request = v1::ListClustersRequest;
  flags.Switch("--all", all_, "The whole tree, not only the selected clusters");
  flags.Choice<std::optional<Request::Order>, Request::Order>(
      "--order", order_,
      {{"stability", Request::ORDER_STABILITY},
       {"size", Request::ORDER_SIZE},
       {"cohesion", Request::ORDER_COHESION},
       {"growth", Request::ORDER_GROWTH},
       {"momentum", Request::ORDER_MOMENTUM},
       {"voices", Request::ORDER_VOICES},
       {"engagement", Request::ORDER_ENGAGEMENT}},
      "What to rank by [stability]");
}

absl::Status ClusterQuery::Print(const Session& session, const Client& client,
                                 const std::string& snapshot,
                                 v1::ListClustersRequest request) const {
  request.set_parent(snapshot);
  if (order_) request.set_order(*order_);
  request.set_selected_only(!all_ && !request.has_parent_id() &&
                            !request.has_level());
  if (request.has_level()) {
    RETURN_IF_ERROR(CheckServerKnowsVectors(client, "--level"));
  }
  ASSIGN_OR_RETURN(
      const auto listed,
      client.List(&Snapshots::ListClusters, request, limit_.rows(session)));
  RETURN_IF_ERROR(CheckServerKnowsActivity(request, listed.clusters()));
  ASSIGN_OR_RETURN(const v1::Snapshot answered,
                   FetchSnapshot(client, listed.snapshot()));
  const bool topics = HasTopics(answered);
  if (session.for_people()) {
    RETURN_IF_ERROR(
        PrintClusterTable(session, request, listed.clusters(), topics));
    limit_.NoteRest(listed.clusters_size(), listed.total_size());
    return absl::OkStatus();
  }
  return PrintClusters(topics, listed.clusters(), session.format(),
                       request.has_level());
}

}  // namespace himag::command
