#include "client/command/printing/html_report.h"

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "client/command/frame/field_flags.h"
#include "client/command/printing/changes.h"
#include "client/command/printing/picture.h"

namespace himag::command {
namespace {

constexpr int kChangesInSection = 8;
constexpr size_t kCaptionBytes = 280;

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
a { color: #1558c0; }
svg { width: 100%; height: auto; margin-top: 1em; border-radius: 8px; }
small, th, .note { color: #5b6577; font-weight: normal; }
table { width: 100%; border-collapse: collapse; table-layout: fixed; }
th, td { padding: .3em .6em .3em 0; border-bottom: 1px solid #e2e6ee;
  text-align: left; vertical-align: top; }
th:first-child { width: 50%; padding-top: 1.2em; color: inherit;
  font-weight: bold; }
th { vertical-align: bottom; }
i { display: inline-block; width: .7em; height: .7em; margin-right: .5em;
  border-radius: 2px; }
.cards { display: grid; gap: 1em; margin-top: 1em;
  grid-template-columns: repeat(auto-fill, minmax(min(20em, 100%), 1fr)); }
article { padding: .7em 1em; border: 1px solid #e2e6ee; border-radius: 8px;
  break-inside: avoid; overflow: hidden; }
article:target { outline: 2px solid #1558c0; }
blockquote { margin: .6em 0; padding-left: .7em; font-size: .9em;
  border-left: 2px solid #e2e6ee; }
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
      label.empty() ? fmt::format("Cluster {}", id)
                    : fmt::format("{} <small>{}</small>", Text(label), id));
}

std::string Quote(const v1::Post& post) {
  std::string source = Text(post.author().empty() ? post.id() : post.author());
  if (absl::StartsWithIgnoreCase(post.url(), "https://") ||
      absl::StartsWithIgnoreCase(post.url(), "http://")) {
    source = fmt::format(R"(<a href="{}">{}</a>)", Escaped(post.url()), source);
  }
  if (post.has_post_time()) source += " · " + DayOf(post.post_time());
  return fmt::format("<blockquote>{}<br><small>{}</small></blockquote>\n",
                     Text(Excerpt(post, kCaptionBytes)), source);
}

std::string Card(const v1::Cluster& cluster) {
  std::vector<std::string> facts = {
      Counted(cluster.size(), cluster.has_description() ? "post" : "node")};
  if (cluster.description().author_count() > 0)
    facts.push_back(Text(WhoIsBehind(cluster)));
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
    html += Quote(post);
  return html + "</article>\n";
}

std::string ChangeTable(const ChangeSection& section,
                        const Repeated<v1::Change>& changes,
                        ClustersById& clusters) {
  std::string rows;
  for (const v1::Change& change : changes) {
    if (change.kind() != section.kind) continue;
    const v1::Cluster& cluster = clusters[change.cluster_id()];
    rows += fmt::format("<tr><td>{}<td>{}<td>{}<td colspan=\"2\">{}\n",
                        NameOf(change.cluster_id(), cluster),
                        Grouped(change.size()), Grouped(change.previous_size()),
                        Text(WhoIsBehind(cluster)));
  }
  if (rows.empty()) return "";
  return fmt::format(
      "<table><tr><th>{}<th>Size<th>Before<th colspan=\"2\">\n{}</table>\n",
      section.title, rows);
}

absl::StatusOr<std::string> ChangesPart(const Client& client,
                                        const Target& target) {
  ASSIGN_OR_RETURN(
      const auto listed,
      client.List(&Snapshots::ListChanges,
                  Below<v1::ListChangesRequest>(target.SnapshotName())));
  const auto highlights = Highlights(listed.changes(), kChangesInSection);
  ASSIGN_OR_RETURN(ClustersById clusters,
                   ClustersOf(client, target, highlights));
  std::string html = fmt::format(
      "<h2>What changed</h2>\n<p class=\"note\">Since the snapshot before: "
      "{}.</p>\n",
      Tally(listed.changes()));
  for (const ChangeSection& section : kChangeSections)
    html += ChangeTable(section, highlights, clusters);
  return html;
}

}  // namespace

absl::StatusOr<std::string> HtmlReport(const Client& client, Target target) {
  ASSIGN_OR_RETURN(const Overview overview, FetchOverview(client, target));
  const v1::Snapshot& snapshot = overview.snapshot;
  target.snapshot = snapshot.number();

  std::string html = fmt::format(
      "{0}<title>{1}, snapshot {2}</title>\n<h1>{1}</h1>\n"
      "<p class=\"note\">Snapshot {2}, made on {3} by {4}{5}</p>\n"
      "<p>{6}.</p>\n",
      kHead, Escaped(target.graph), snapshot.number(),
      DayOf(snapshot.create_time()), Escaped(snapshot.method()),
      snapshot.has_last_post_time()
          ? ", from posts up to " + DayOf(snapshot.last_post_time())
          : "",
      Summary(overview.graph, snapshot));
  for (const std::string& warning : snapshot.warnings())
    html +=
        fmt::format("<p><b>Warning:</b> {}</p>\n", Escaped(WithFlags(warning)));
  html += DrawSvg(overview, /*links=*/true);
  if (snapshot.number() > 1) {
    ASSIGN_OR_RETURN(const std::string changes, ChangesPart(client, target));
    html += changes;
  }
  if (overview.largest.empty()) return html;
  html += overview.largest.size() < snapshot.selected_cluster_count()
              ? fmt::format("<h2>The {} largest clusters</h2>\n",
                            overview.largest.size())
              : "<h2>The clusters</h2>\n";
  html += "<div class=\"cards\">\n";
  for (const v1::Cluster& cluster : overview.largest) html += Card(cluster);
  return html + "</div>\n";
}

}  // namespace himag::command
