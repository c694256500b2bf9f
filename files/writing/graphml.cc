#include "files/writing/graphml.h"

#include <vector>

#include "absl/strings/str_join.h"
#include "files/text.h"
#include "util/status.h"
#include "util/utf8.h"

namespace himag::files {
namespace {

constexpr std::string_view kOpening = R"(<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="cluster" for="node" attr.name="cluster" attr.type="long"/>
<key id="coarsest" for="node" attr.name="coarsest_cluster" attr.type="long"/>
<key id="finest" for="node" attr.name="finest_cluster" attr.type="long"/>
<key id="author" for="node" attr.name="author" attr.type="string"/>
<key id="time" for="node" attr.name="posted_at" attr.type="string"/>
<key id="url" for="node" attr.name="url" attr.type="string"/>
<key id="tags" for="node" attr.name="tags" attr.type="string"/>
<key id="weight" for="edge" attr.name="weight" attr.type="double"/>
)";
constexpr std::string_view kAssignmentKeys =
    R"(<key id="assigned" for="node" attr.name="assigned" attr.type="boolean"/>
<key id="score" for="node" attr.name="score" attr.type="double"/>
)";

// XML has no way to write most controls. They become text such as \u001b, so
// that ids stay distinct.
std::string Escaped(std::string_view text) {
  std::string out;
  for (size_t at = 0; at < text.size();) {
    const int32_t character = NextCharacter(text, at);
    if (character < 0) {
      out += "\uFFFD";
    } else if ((character < ' ' && character != '\t' && character != '\n' &&
                character != '\r') ||
               character == 0xFFFE || character == 0xFFFF) {
      out += fmt::format("\\u{:04x}", character);
    } else if (IsControl(character) || character == '<' || character == '>' ||
               character == '&' || character == '"') {
      out += fmt::format("&#{};", character);
    } else {
      AppendCharacter(character, out);
    }
  }
  return out;
}

}  // namespace

GraphmlWriter::GraphmlWriter(const Tree& tree, std::FILE* out)
    : tree_(tree), out_(out) {
  std::vector<Node> rows(tree.rows().size());
  for (const Tree::Entry& entry : tree.entries()) {
    const v1::Cluster& cluster = entry.cluster();
    for (int64_t row = cluster.begin_row(); row < cluster.end_row(); ++row) {
      if (rows[row].coarsest == 0) rows[row].coarsest = cluster.id();
      rows[row].finest = cluster.id();
    }
  }
  const std::vector<int64_t> selected = tree.SelectedClusters();
  for (size_t row = 0; row < rows.size(); ++row) {
    rows[row].cluster = selected[row];
    nodes_[tree.rows()[row]] = rows[row];
  }
  Write(kOpening, out_);
  if (tree.assignments()) Write(kAssignmentKeys, out_);
  Write("<graph edgedefault=\"undirected\">\n", out_);
}

void GraphmlWriter::AddNode(const std::string& id, const v1::Post& post) {
  Node& node = nodes_[id];
  if (std::exchange(node.added, true)) return;
  std::string line = fmt::format(R"(<node id="{}">)", Escaped(id));
  const auto add = [&](std::string_view key, const std::string& value) {
    if (value.empty()) return;
    line += fmt::format(R"(<data key="{}">{}</data>)", key, Escaped(value));
  };
  const Assignment* assignment = tree_.AssignmentOf(id);
  add("cluster",
      std::to_string(assignment ? assignment->cluster : node.cluster));
  if (tree_.assignments()) add("assigned", assignment ? "true" : "false");
  if (assignment) add("score", fmt::format("{}", assignment->score));
  add("coarsest", std::to_string(node.coarsest));
  add("finest", std::to_string(node.finest));
  add("author", post.author());
  if (post.has_post_time()) {
    add("time",
        absl::FormatTime("%E4Y-%m-%dT%H:%M:%SZ",
                         absl::FromUnixSeconds(post.post_time().seconds()),
                         absl::UTCTimeZone()));
  }
  add("url", post.url());
  add("tags", absl::StrJoin(post.tags(), " "));
  Write(line + "</node>\n", out_);
}

void GraphmlWriter::AddEdges(const v1::EdgeBlock& block) {
  std::vector<std::string> ids;  // Empty for a node that was not added.
  for (const std::string& id : block.nodes()) {
    const auto node = nodes_.find(id);
    ids.push_back(node != nodes_.end() && node->second.added ? Escaped(id)
                                                             : "");
  }
  std::string text;
  for (int i = 0; i < block.sources_size(); ++i) {
    const std::string& source = ids[block.sources(i)];
    const std::string& target = ids[block.targets(i)];
    if (source.empty() || target.empty()) continue;
    text += fmt::format(R"(<edge source="{}" target="{}">)", source, target);
    if (!block.weights().empty()) {
      text += fmt::format(R"(<data key="weight">{}</data>)", block.weights(i));
    }
    text += "</edge>\n";
  }
  Write(text, out_);
}

absl::Status GraphmlWriter::Finish() {
  Write("</graph>\n</graphml>\n", out_);
  return Flush(out_);
}

}  // namespace himag::files
