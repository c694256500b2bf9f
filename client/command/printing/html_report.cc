#include "client/command/printing/html_report.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "client/command/frame/field_flags.h"
#include "client/command/printing/activity.h"
#include "client/command/printing/listings.h"
#include "client/command/printing/picture.h"

namespace himag::command {
namespace {

constexpr int kRowsInSection = 8;
constexpr size_t kCaptionBytes = 280;
constexpr size_t kExampleBytes = 140;

constexpr std::string_view kHead = R"(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'">
<style>
body { max-width: 1100px; margin: 2rem auto; padding: 0 1rem; color: #1c2330;
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1, h3, p { margin: .3em 0; }
h2 { margin: 1.6em 0 .3em; }
h3 { font-size: 1em; }
a, summary { color: #1558c0; }
body > svg { width: 100%; height: auto; margin-top: 1em; border-radius: 8px; }
small, th, .note { color: #5b6577; font-weight: normal; }
table { width: 100%; border-collapse: collapse; }
tr { border-bottom: 1px solid #e2e6ee; break-inside: avoid; }
th, td { padding: .4em 0 .4em 1.2em; text-align: right; vertical-align: top;
  white-space: nowrap; }
th:first-child, td:first-child { width: 100%; padding-left: 0; text-align: left;
  white-space: normal; }
td blockquote { margin: .2em 0; }
td b a { color: inherit; text-decoration-color: #b8c0cf; }
.bars { width: 6em; height: 1.4em; fill: #a9b8d4; vertical-align: bottom; }
.bars rect:last-child { fill: #1558c0; }
i { display: inline-block; width: .7em; height: .7em; margin-right: .5em;
  border-radius: 2px; }
.cards { display: grid; gap: 1em; margin-top: 1em;
  grid-template-columns: repeat(auto-fill, minmax(min(20em, 100%), 1fr)); }
article { padding: .7em 1em; border: 1px solid #e2e6ee; border-radius: 8px;
  break-inside: avoid; overflow: hidden; }
article:target { outline: 2px solid #1558c0; }
blockquote { margin: .6em 0; padding-left: .7em; font-size: .9em;
  border-left: 2px solid #e2e6ee; }
@media (max-width: 720px) {
  thead { display: none; }
  tr { display: flex; flex-wrap: wrap; gap: 0 1em; padding: .5em 0; }
  td { padding: 0; text-align: left; white-space: normal; }
  td:empty { display: none; }
  td[data-label]::before { content: attr(data-label) " "; color: #5b6577;
    font-size: .85em; }
}
</style>
)";

// Users' text, kept from turning the text around it right to left.
std::string Text(std::string_view text) {
  return fmt::format("<bdi>{}</bdi>", Escaped(text));
}

std::string NameOf(int64_t id, const v1::Cluster& cluster) {
  const std::string label = LabelOf(cluster);
  return fmt::format(
      R"(<i style="background: {}"></i>{})", ColorOf(id),
      label.empty()
          ? fmt::format("Cluster {}", id)
          : fmt::format("{} <small>no.&nbsp;{}</small>", Text(label), id));
}

std::string Quote(const v1::Post& post, size_t most_bytes) {
  std::string source = Text(post.author().empty() ? post.id() : post.author());
  if (absl::StartsWithIgnoreCase(post.url(), "https://") ||
      absl::StartsWithIgnoreCase(post.url(), "http://")) {
    source = fmt::format(R"(<a href="{}">{}</a>)", Escaped(post.url()), source);
  }
  if (post.has_post_time()) source += " · " + DayOf(post.post_time());
  return fmt::format("<blockquote>{}<br><small>{}</small></blockquote>\n",
                     Text(Excerpt(post, most_bytes)), source);
}

std::string Card(const v1::Cluster& cluster) {
  std::vector<std::string> facts = {
      Counted(cluster.size(), cluster.has_description() ? "post" : "node")};
  if (cluster.description().author_count() > 0)
    facts.push_back(Text(WhoIsBehind(cluster)));
  if (cluster.has_activity()) facts.push_back(ProfileOf(cluster));
  facts.push_back(fmt::format("cohesion {:.2f}", cluster.cohesion()));
  if (cluster.has_stability())
    facts.push_back(fmt::format("stability {:.1f}", cluster.stability()));
  std::string html = fmt::format(
      "<article id=\"cluster-{}\"><h3>{}</h3>\n<p class=\"note\">{}</p>\n",
      cluster.id(), NameOf(cluster.id(), cluster), absl::StrJoin(facts, " · "));
  if (!cluster.terms().empty()) {
    std::vector<std::string> terms;
    terms.reserve(cluster.terms_size());
    for (const std::string& term : cluster.terms()) terms.push_back(Text(term));
    html += fmt::format("<p>{}</p>\n", absl::StrJoin(terms, ", "));
  }
  for (const v1::Post& post : cluster.description().typical_posts())
    html += Quote(post, kCaptionBytes);
  return html + "</article>\n";
}

// A small bar chart, whose last bar stands out.
std::string Bars(std::span<const int64_t> counts) {
  if (counts.empty()) return "";
  const double highest = std::max<int64_t>(std::ranges::max(counts), 1);
  std::string bars;
  for (size_t i = 0; i < counts.size(); ++i) {
    const double height = 1 + 19 * counts[i] / highest;
    bars +=
        fmt::format(R"(<rect x="{}" y="{:.1f}" width=".8" height="{:.1f}"/>)",
                    i, 20 - height, height);
  }
  return fmt::format(
      R"(<svg class="bars" viewBox="0 0 {} 20" preserveAspectRatio="none" )"
      R"(role="img"><title>{}</title>{}</svg>)",
      counts.size(), absl::StrJoin(counts, ", "), bars);
}

// Users' `text`, as a link if the cluster is among the `cards`.
std::string LinkToCard(int64_t id, std::string_view text,
                       const Repeated<v1::Cluster>& cards) {
  if (std::ranges::count(cards, id, &v1::Cluster::id) == 0) return Text(text);
  return fmt::format(R"(<a href="#cluster-{}">{}</a>)", id, Text(text));
}

std::string SubjectCell(const Listing::Row& row,
                        const Repeated<v1::Cluster>& cards) {
  std::string html = fmt::format(
      "<td><b>{}</b>", LinkToCard(row.cluster_id, row.subject, cards));
  if (row.cluster_id != 0) {
    html += fmt::format(" <small>no.&nbsp;{}</small>", row.cluster_id);
  }
  if (!row.topic_title.empty()) {
    html += fmt::format(" <small>in the topic {}</small>",
                        LinkToCard(row.topic_id, row.topic_title, cards));
  }
  if (row.example != nullptr) html += Quote(*row.example, kExampleBytes);
  return html;
}

std::string Capitalised(std::string text) {
  text[0] = absl::ascii_toupper(text[0]);
  return text;
}

std::string TableOf(const Listing& listing,
                    const Repeated<v1::Cluster>& cards) {
  const std::vector<size_t> figures = listing.KnownFigures();
  std::string html = fmt::format(
      "<h2>{}</h2>\n<p class=\"note\">{}.</p>\n<table><thead><tr><th>{}",
      listing.title, Capitalised(listing.remark),
      Capitalised(listing.subject_header));
  for (const size_t i : figures) {
    html += "<th>" + Capitalised(listing.figure_headers[i]);
  }
  const bool timelines = listing.HasTimelines();
  html += timelines ? "<th>Timeline<tbody>\n" : "<tbody>\n";
  for (const Listing::Row& row : listing.rows) {
    html += "<tr>" + SubjectCell(row, cards);
    for (const size_t i : figures) {
      html += fmt::format(R"(<td data-label="{}">{}</td>)",
                          listing.figure_headers[i],
                          row.figures[i].empty() ? "" : Text(row.figures[i]));
    }
    if (timelines) html += "<td>" + Bars(row.timeline);
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

std::string BriefingPart(const Briefing& briefing,
                         const Repeated<v1::Cluster>& cards) {
  std::string html;
  const char* style = "";
  for (const std::string& sentence : Opening(briefing)) {
    html += fmt::format("<p{}>{}</p>\n", style, Escaped(sentence));
    style = " class=\"note\"";
  }
  for (const auto* warnings :
       {&briefing.report.basis().warnings(), &briefing.snapshot.warnings()}) {
    for (const std::string& warning : *warnings) {
      html += fmt::format("<p class=\"note\"><b>Note:</b> {}</p>\n",
                          Escaped(WithFlags(warning)));
    }
  }
  const std::vector<Listing> listings = ListingsOf(briefing);
  const std::vector<std::string> legend = Legend(listings);
  if (!legend.empty()) {
    html += fmt::format(
        "<details><summary>What the words mean</summary>{}</details>\n",
        Escaped(absl::StrJoin(legend, " ")));
  }
  for (const Listing& listing : listings) html += TableOf(listing, cards);
  return html;
}

std::string ClustersPart(const Overview& overview) {
  std::string html = fmt::format(
      "<h2>The hierarchy</h2>\n<p class=\"note\">Each band is a cluster, as "
      "tall as it is large. Made on {} by the method {}.</p>\n{}",
      DayOf(overview.snapshot.create_time()),
      Escaped(overview.snapshot.method()), DrawSvg(overview, /*links=*/true));
  if (overview.largest.empty()) return html;
  html += overview.largest.size() < overview.snapshot.selected_cluster_count()
              ? fmt::format("<h2>The {} largest clusters</h2>\n",
                            overview.largest.size())
              : "<h2>The clusters</h2>\n";
  html += "<div class=\"cards\">\n";
  for (const v1::Cluster& cluster : overview.largest) html += Card(cluster);
  return html + "</div>\n";
}

}  // namespace

absl::StatusOr<std::string> HtmlReport(const Client& client, Target target,
                                       const Period& period) {
  ASSIGN_OR_RETURN(const Briefing briefing,
                   FetchBriefing(client, target, period, kRowsInSection));
  const std::string head =
      fmt::format("{0}<title>{1}: the briefing</title>\n<h1>{1}</h1>\n", kHead,
                  Escaped(target.graph));
  const v1::Snapshot& snapshot = briefing.snapshot;
  if (snapshot.name().empty()) return head + BriefingPart(briefing, {});
  target.clustering = ClusteringIdOf(snapshot.name());
  target.snapshot = snapshot.number();
  ASSIGN_OR_RETURN(const Overview overview, FetchOverview(client, target));
  return head + BriefingPart(briefing, overview.largest) +
         ClustersPart(overview);
}

}  // namespace himag::command
