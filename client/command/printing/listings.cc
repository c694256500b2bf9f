#include "client/command/printing/listings.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "client/command/printing/activity.h"
#include "client/command/printing/changes.h"

namespace himag::command {
namespace {

constexpr int kTermsInRow = 5;
constexpr size_t kQuotedBytes = 48;

// By the start of the header that needs them.
constexpr std::pair<std::string_view, std::string_view> kExplanations[] = {
    {"voices",
     "A voice is an author or, if none is known, a set of near-identical "
     "posts."},
    {"usual",
     "Usual is what the periods before let one expect. A timeline has a bar "
     "for each."},
    {"profile",
     "An account is one voice. A campaign is several that post near copies."},
    {"engagement",
     "Engagement is the likes plus comments of a typical post (the median)."},
    {"rate", "The rate is engagement per follower."},
    {"share",
     "The share is the part of an author's posts that is on the subject."}};

const v1::Post* FirstOf(const Repeated<v1::Post>& posts) {
  return posts.empty() ? nullptr : &posts[0];
}

std::string SubjectOf(int64_t id, const v1::Cluster& cluster) {
  const std::string label = LabelOf(cluster);
  return label.empty() ? fmt::format("Cluster {}", id) : label;
}

Listing ClusterListing(std::string title, std::string remark,
                       const Repeated<v1::Cluster>& clusters,
                       const v1::Snapshot& snapshot) {
  Listing listing{.title = std::move(title),
                  .remark = std::move(remark),
                  .subject_header = NounOf(snapshot),
                  .figure_headers = {"voices", "posts", "usual posts",
                                     "engagement", "profile"}};
  for (const v1::Cluster& cluster : clusters) {
    const v1::Activity& activity = cluster.activity();
    const bool timed = HasTimeline(cluster);
    listing.rows.push_back(
        {.subject = SubjectOf(cluster.id(), cluster),
         .figures = {Grouped(timed ? activity.new_voice_count()
                                   : activity.voice_count()),
                     Grouped(timed ? activity.new_post_count()
                                   : cluster.size()),
                     Rounded(NumberIf(timed, activity.usual_post_count())),
                     Rounded(EngagementOf(cluster)), ProfileOf(cluster)},
         .timeline = Span(activity.timeline()),
         .cluster_id = cluster.id()});
  }
  return listing;
}

std::string FewIds(std::span<const int64_t> ids) {
  constexpr size_t kFew = 3;
  return absl::StrJoin(ids.first(std::min(kFew, ids.size())), " ") +
         (ids.size() > kFew ? " …" : "");
}

// "snapshot 5 (posts up to 2025-02-09)"
std::string Dated(const v1::Snapshot& snapshot) {
  std::string name = fmt::format("snapshot {}", snapshot.number());
  if (!snapshot.has_last_post_time()) return name;
  return fmt::format("{} (posts up to {})", name,
                     DayOf(snapshot.last_post_time()));
}

Listing EventListing(const ChangeSection& section, const Briefing& briefing) {
  Listing listing{
      .title = section.title,
      .remark = briefing.previous ? "after " + Dated(*briefing.previous)
                                  : "in " + Dated(briefing.snapshot),
      .subject_header = NounOf(briefing.snapshot),
      .figure_headers = {"size", "was", "new posts", section.related, "by"}};
  const bool has_new_posts =
      !briefing.only_events && section.kind != v1::Change::KIND_ENDED;
  const auto unless_zero = [](int64_t count) {
    return count == 0 ? "" : Grouped(count);
  };
  for (const v1::Report::Event& event : briefing.report.events()) {
    const v1::Change& change = event.change();
    if (change.kind() != section.kind) continue;
    listing.rows.push_back(
        {.subject = SubjectOf(change.cluster_id(), event.cluster()),
         .figures = {unless_zero(change.size()),
                     unless_zero(change.previous_size()),
                     has_new_posts ? Grouped(change.new_post_count()) : "",
                     FewIds(Span(change.related_ids())),
                     WhoIsBehind(event.cluster())},
         .cluster_id = change.cluster_id()});
  }
  return listing;
}

}  // namespace

std::vector<size_t> Listing::KnownFigures() const {
  std::vector<size_t> known;
  for (size_t i = 0; i < figure_headers.size(); ++i) {
    const auto has_it = [i](const Row& row) { return !row.figures[i].empty(); };
    if (std::ranges::any_of(rows, has_it)) known.push_back(i);
  }
  return known;
}

bool Listing::HasTimelines() const {
  return std::ranges::any_of(
      rows, [](const Row& row) { return !row.timeline.empty(); });
}

std::string NounOf(const v1::Snapshot& snapshot) {
  return HasTopics(snapshot) ? "topic" : "group";
}

Listing TrendListing(const Repeated<v1::Trend>& trends) {
  Listing listing{.title = "Taking off",
                  .remark = "words and tags that more voices use than usual",
                  .subject_header = "trend",
                  .figure_headers = {"posts", "voices", "usual voices"}};
  for (const v1::Trend& trend : trends) {
    listing.rows.push_back(
        {.subject = FirstTerms(trend.terms(), kTermsInRow),
         .figures = {Grouped(trend.post_count()), Grouped(trend.voice_count()),
                     Rounded(trend.expected_voice_count())},
         .timeline = Span(trend.timeline()),
         .topic_id = trend.topic_id(),
         .topic_title = trend.topic_title(),
         .example = FirstOf(trend.examples())});
  }
  return listing;
}

Listing InfluencerListing(const Repeated<v1::Influencer>& influencers) {
  Listing listing{
      .title = "Leading authors",
      .remark = "whose posts together drew the most likes and comments",
      .subject_header = "author",
      .figure_headers = {"posts", "share", "followers", "engagement", "rate",
                         "last post"}};
  if (std::ranges::none_of(influencers, &v1::Influencer::has_engagement)) {
    listing.remark = "who posted most";
  }
  const bool shares = std::ranges::any_of(
      influencers, [](const v1::Influencer& one) { return one.share() < 1; });
  for (const v1::Influencer& one : influencers) {
    listing.rows.push_back(
        {.subject = one.author(),
         .figures =
             {Grouped(one.post_count()), shares ? Percent(one.share()) : "",
              one.has_follower_count() ? Grouped(one.follower_count()) : "",
              Rounded(NumberIf(one.has_engagement(), one.engagement())),
              one.has_engagement_rate()
                  ? fmt::format("{:.1f}%", 100 * one.engagement_rate())
                  : "",
              one.has_last_post_time() ? DayOf(one.last_post_time()) : ""},
         .example = FirstOf(one.examples())});
  }
  return listing;
}

std::vector<Listing> ListingsOf(const Briefing& briefing) {
  const v1::Report& report = briefing.report;
  std::vector<Listing> listings;
  const auto add = [&listings](Listing listing) {
    if (!listing.rows.empty()) listings.push_back(std::move(listing));
  };
  add(TrendListing(report.trends()));
  add(ClusterListing("Most talked about", "where the most voices posted",
                     report.topics(), briefing.snapshot));
  add(ClusterListing("Rising", "where more voices posted than usual",
                     report.rising(), briefing.snapshot));
  add(InfluencerListing(report.influencers()));
  // In a first snapshot every cluster is new, however old its posts are.
  if (briefing.snapshot.number() == 1 && !briefing.only_events) return listings;
  for (const ChangeSection& section : kChangeSections) {
    add(EventListing(section, briefing));
  }
  return listings;
}

std::string PostsOfPeriod(const v1::Basis& basis) {
  const std::string posts = Counted(basis.post_count(), "post");
  const auto start = TimeOf(basis.start_time());
  const auto end = TimeOf(basis.end_time());
  if (!start || !end) return posts + " in all";
  const absl::Duration length = *end - *start;
  const int64_t days = length / absl::Hours(24);
  return fmt::format("{} in the {} up to {}", posts,
                     length == days * absl::Hours(24)
                         ? Counted(days, "day")
                         : absl::FormatDuration(length),
                     absl::FormatTime("%Y-%m-%d", *end - absl::Nanoseconds(1),
                                      absl::UTCTimeZone()));
}

std::vector<std::string> Opening(const Briefing& briefing) {
  const v1::Report& report = briefing.report;
  const v1::Snapshot& snapshot = briefing.snapshot;
  std::vector<std::string> sentences;
  if (!briefing.only_events) {
    const auto& timeline = report.timeline();
    sentences.push_back(fmt::format(
        "{}, from {}.{}", PostsOfPeriod(report.basis()),
        Counted(report.voice_count(), "voice"),
        timeline.size() < 2
            ? ""
            : fmt::format(" The period before had {}.",
                          Counted(timeline[timeline.size() - 2], "post"))));
  }
  if (snapshot.name().empty()) return sentences;
  const bool posts = briefing.graph.kind() == v1::Graph::KIND_POSTS;
  sentences.push_back(fmt::format(
      "In {}, {} of {} are in {}.", Dated(snapshot),
      Grouped(snapshot.selected_node_count()),
      Counted(snapshot.node_count(), posts ? "post" : "node"),
      Counted(snapshot.selected_cluster_count(), NounOf(snapshot))));
  return sentences;
}

std::vector<std::string> Legend(std::span<const Listing> listings) {
  std::vector<std::string_view> headers;
  for (const Listing& listing : listings) {
    for (const size_t i : listing.KnownFigures()) {
      headers.emplace_back(listing.figure_headers[i]);
    }
  }
  std::vector<std::string> sentences;
  for (const auto& [header, sentence] : kExplanations) {
    const auto needs_it = [start = header](std::string_view used) {
      return used.starts_with(start);
    };
    if (std::ranges::any_of(headers, needs_it))
      sentences.emplace_back(sentence);
  }
  return sentences;
}

absl::Status PrintListing(const Listing& listing) {
  using Row = Listing::Row;
  const std::vector<size_t> figures = listing.KnownFigures();
  const bool ids = std::ranges::any_of(listing.rows, &Row::cluster_id);
  const bool timelines = listing.HasTimelines();
  const bool topics = std::ranges::any_of(listing.rows, &Row::topic_id);
  std::vector<std::string> columns;
  if (ids) columns.emplace_back("id");
  for (const size_t i : figures) columns.push_back(listing.figure_headers[i]);
  if (timelines) columns.emplace_back("timeline");
  if (topics) columns.emplace_back("topic");
  columns.push_back(listing.subject_header);

  files::RowPrinter printer(files::Format::kTable, columns, stdout);
  for (const Row& row : listing.rows) {
    if (ids) printer.Integer(row.cluster_id);
    for (const size_t i : figures) PrintFigure(row.figures[i], printer);
    if (timelines) printer.Text(Sparkline(row.timeline));
    if (topics) PrintId(row.topic_id, printer);
    printer.Text(row.subject);
    if (row.example == nullptr) continue;
    for (size_t i = 1; i < columns.size(); ++i) printer.Text("");
    printer.Text(fmt::format("  “{}”", Excerpt(*row.example, kQuotedBytes)));
  }
  return printer.Finish();
}

std::string ShowCommand(const Target& target, std::string_view snapshot) {
  std::string command = fmt::format("`himag show {} ID", target.graph);
  const std::string_view clustering = ClusteringIdOf(snapshot);
  if (clustering != client::kDefaultClustering) {
    command += fmt::format(" --clustering {}", clustering);
  }
  if (target.snapshot)
    command += fmt::format(" --snapshot {}", *target.snapshot);
  return command + "`";
}

}  // namespace himag::command
