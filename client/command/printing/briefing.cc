#include "client/command/printing/briefing.h"

#include <map>
#include <set>

#include "client/command/frame/field_flags.h"
#include "client/command/printing/activity.h"
#include "client/command/printing/changes.h"

namespace himag::command {
namespace {

using files::Format;

absl::StatusOr<v1::Report> FetchReport(const Client& client,
                                       const Target& target,
                                       const Period& period, int64_t limit) {
  ASSIGN_OR_RETURN(const std::string parent, BriefingParent(client, target));
  auto request = Below<v1::GetReportRequest>(parent);
  period.Fill(request);
  request.set_limit(limit == 0 ? INT32_MAX
                               : std::min<int64_t>(limit, INT32_MAX));
  return client.Call(&Briefings::GetReport, request);
}

absl::StatusOr<std::optional<v1::Snapshot>> FetchPrevious(
    const Client& client, const Target& target, const v1::Snapshot& snapshot) {
  if (snapshot.number() == 1) return std::nullopt;
  const absl::StatusOr<v1::Snapshot> previous = FetchSnapshot(
      client,
      client::SnapshotName(target.graph, ClusteringIdOf(snapshot.name()),
                           snapshot.number() - 1));
  if (absl::IsNotFound(previous.status())) return std::nullopt;
  RETURN_IF_ERROR(previous.status());
  return std::optional(*previous);
}

// The posts that `examples` name, each once.
absl::Status PrintExamples(const v1::Report& report) {
  std::map<std::string_view, const v1::Post*> posts;
  for (const v1::Trend& trend : report.trends()) {
    for (const v1::Post& post : trend.examples()) posts[post.id()] = &post;
  }
  for (const v1::Influencer& influencer : report.influencers()) {
    for (const v1::Post& post : influencer.examples()) posts[post.id()] = &post;
  }
  std::vector<std::string> columns = PostColumns();
  columns.emplace_back("caption");
  files::RowPrinter printer(Format::kJson, columns, stdout);
  for (const auto& [id, post] : posts) {
    PrintPost(id, *post, printer);
    PrintText(post->caption(), printer);
  }
  return printer.Finish();
}

absl::Status PrintBriefingSummary(const Briefing& briefing) {
  const v1::Report& report = briefing.report;
  const v1::Basis& basis = report.basis();
  files::RowPrinter printer(
      Format::kJsonl,
      {"graph", "clustering", "snapshot", "since", "until", "posts", "voices",
       "timeline", "warnings"},
      stdout);
  printer.Text(client::IdOf(briefing.graph.name()));
  PrintText(ClusteringIdOf(briefing.snapshot.name()), printer);
  PrintId(briefing.snapshot.number(), printer)
      .Time(TimeOf(basis.start_time()))
      .Time(TimeOf(basis.end_time()));
  PrintCountIf(!briefing.only_events, basis.post_count(), printer);
  PrintCountIf(!briefing.only_events, report.voice_count(), printer);
  std::vector<std::string> warnings;
  for (const std::string& warning : basis.warnings()) {
    warnings.push_back(WithFlags(warning));
  }
  return printer.Integers(Span(report.timeline())).Texts(warnings).Finish();
}

absl::Status PrintTrendTimelines(const Repeated<v1::Trend>& trends) {
  files::RowPrinter printer(Format::kJson, {"term", "timeline"}, stdout);
  for (const v1::Trend& trend : trends) {
    printer.Text(trend.term()).Integers(Span(trend.timeline()));
  }
  return printer.Finish();
}

absl::Status PrintEvents(bool topics, const v1::Report& report) {
  files::RowPrinter printer(Format::kJson, ChangeColumns(topics), stdout);
  for (const v1::Report::Event& event : report.events()) {
    PrintChangeRow(topics, event.change(), event.cluster(), printer);
  }
  return printer.Finish();
}

}  // namespace

absl::StatusOr<std::string> BriefingParent(const Client& client,
                                           const Target& target) {
  if (target.clustering) return target.SnapshotName();
  if (!target.snapshot) return target.GraphName();
  // Any answer names the clustering that the service prefers.
  auto request = Below<v1::ListPostsRequest>(target.GraphName());
  request.set_page_size(1);
  ASSIGN_OR_RETURN(const auto page,
                   client.Call(&Briefings::ListPosts, request));
  if (page.basis().snapshot().empty()) return target.SnapshotName();
  return client::SnapshotName(
      target.graph, ClusteringIdOf(page.basis().snapshot()), target.snapshot);
}

void WarnOf(const v1::Basis& basis) {
  // Each page of a list has them again.
  std::set<std::string_view> seen;
  for (const std::string& warning : basis.warnings()) {
    if (seen.insert(warning).second) Warn(WithFlags(warning));
  }
}

absl::StatusOr<Briefing> FetchBriefing(const Client& client,
                                       const Target& target,
                                       const Period& period, int64_t limit) {
  Briefing briefing;
  ASSIGN_OR_RETURN(briefing.graph, FetchGraph(client, target));
  briefing.only_events = briefing.graph.kind() == v1::Graph::KIND_EDGES;
  if (!briefing.only_events) {
    absl::StatusOr<v1::Report> report =
        FetchReport(client, target, period, limit);
    briefing.only_events = absl::IsUnimplemented(report.status());
    if (briefing.only_events) {
      Warn("the server has no briefing, so this is only what changed");
    } else {
      ASSIGN_OR_RETURN(briefing.report, std::move(report));
      WarnOf(briefing.report.basis());
    }
  } else if (period.given()) {
    Warn("--until and --period have no effect on a graph of edges");
  }

  const std::string snapshot = briefing.only_events
                                   ? target.SnapshotName()
                                   : briefing.report.basis().snapshot();
  if (snapshot.empty()) return briefing;
  ASSIGN_OR_RETURN(briefing.snapshot, FetchSnapshot(client, snapshot));
  ASSIGN_OR_RETURN(briefing.previous,
                   FetchPrevious(client, target, briefing.snapshot));
  if (briefing.only_events) {
    ASSIGN_OR_RETURN(*briefing.report.mutable_events(),
                     LargestChanges(client, target, briefing.snapshot, limit));
  }
  return briefing;
}

absl::Status PrintTrends(const Repeated<v1::Trend>& trends, Format format) {
  files::RowPrinter printer(format,
                            {"term", "terms", "posts", "voices", "expected",
                             "score", "topic", "examples"},
                            stdout);
  for (const v1::Trend& trend : trends) {
    printer.Text(trend.term())
        .Texts(Views(trend.terms()))
        .Integer(trend.post_count())
        .Integer(trend.voice_count())
        .Number(trend.expected_voice_count())
        .Number(trend.score());
    PrintId(trend.topic_id(), printer).Texts(IdsOf(trend.examples()));
  }
  return printer.Finish();
}

absl::Status PrintInfluencers(const Repeated<v1::Influencer>& influencers,
                              Format format) {
  files::RowPrinter printer(
      format,
      {"author", "posts", "share", "followers", "engagement", "engagement_rate",
       "last_posted_at", "examples"},
      stdout);
  for (const v1::Influencer& one : influencers) {
    printer.Text(one.author()).Integer(one.post_count()).Number(one.share());
    PrintCountIf(one.has_follower_count(), one.follower_count(), printer)
        .Number(NumberIf(one.has_engagement(), one.engagement()))
        .Number(NumberIf(one.has_engagement_rate(), one.engagement_rate()))
        .Time(TimeOf(one.last_post_time()))
        .Texts(IdsOf(one.examples()));
  }
  return printer.Finish();
}

absl::Status PrintBriefingAsJson(const Briefing& briefing) {
  const v1::Report& report = briefing.report;
  const bool topics = HasTopics(briefing.snapshot);
  const auto next_key = [](std::string_view key) {
    files::Write(fmt::format(",\n\"{}\":", key), stdout);
  };
  files::Write("{\"summary\":", stdout);
  RETURN_IF_ERROR(PrintBriefingSummary(briefing));
  next_key("trends");
  RETURN_IF_ERROR(PrintTrends(report.trends(), Format::kJson));
  next_key("trend_timelines");
  RETURN_IF_ERROR(PrintTrendTimelines(report.trends()));
  next_key("topics");
  RETURN_IF_ERROR(PrintClusters(topics, report.topics(), Format::kJson));
  next_key("rising");
  RETURN_IF_ERROR(PrintClusters(topics, report.rising(), Format::kJson));
  next_key("influencers");
  RETURN_IF_ERROR(PrintInfluencers(report.influencers(), Format::kJson));
  next_key("changes");
  RETURN_IF_ERROR(PrintEvents(topics, report));
  next_key("examples");
  RETURN_IF_ERROR(PrintExamples(report));
  files::Write("}\n", stdout);
  return files::Flush(stdout);
}

}  // namespace himag::command
