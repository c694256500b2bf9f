// Matrix Market, METIS and Pajek, which count their nodes and go line by line.

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "files/graphs/graph_formats.h"
#include "files/records/edges.h"
#include "files/text.h"

namespace himag::files {
namespace {

// Takes the first word from `text`. Quotation marks make one word of several.
std::string_view TakeWord(std::string_view& text) {
  const bool quoted = text.starts_with('"');
  if (quoted) text.remove_prefix(1);
  const size_t size =
      std::min(text.find_first_of(quoted ? "\"" : " \t"), text.size());
  const std::string_view word = text.substr(0, size);
  text = Trim(text.substr(std::min(size + 1, text.size())));
  return word;
}

// -1 if the first word is not a count.
int64_t TakeCount(std::string_view& text) {
  const int64_t count = ParseInteger(TakeWord(text)).value_or(-1);
  return count >= 0 && count <= UINT32_MAX ? count : -1;
}

// What the three formats share: lines with `%` comments, and numbered nodes.
class NumberedGraph {
 public:
  NumberedGraph(Input& text, EdgeWriter::Zeros zeros, Reading& reading)
      : lines_(text), reading_(reading), edges_(reading, zeros) {
    edges_.set_decimal_mark('.');
  }

  // The next line that is no comment, and is not empty unless `keep_empty`.
  absl::StatusOr<bool> Next(std::string_view& text, bool keep_empty = false) {
    while (true) {
      ASSIGN_OR_RETURN(const bool more, lines_.Next());
      text = lines_.text();
      if (text.starts_with('%')) {
        reading_.Skip("comments");
      } else if (!more || !text.empty() || keep_empty) {
        return more;
      }
    }
  }
  int64_t line() const { return lines_.number(); }

  absl::Status Begin(std::string_view format, int64_t node_count) {
    node_count_ = node_count;
    reading_.Detect("format", format);
    return reading_.Expect(0, Content::kEdges);
  }
  int64_t node_count() const { return node_count_; }
  bool IsNode(int64_t node) const { return node >= 1 && node <= node_count_; }

  // Nodes go by their numbers if any two labels are the same.
  void Label(int64_t node, std::string_view label) { labels_[node] = label; }
  absl::Status AddLabelledNodes() {
    absl::flat_hash_set<std::string_view> distinct;
    std::vector<int64_t> nodes;
    for (const auto& [node, label] : labels_) {
      if (!label.empty()) distinct.insert(label);
      nodes.push_back(node);
    }
    if (std::ssize(distinct) < node_count_ ||
        !reading_.options().id_column.empty()) {
      labels_.clear();
    }
    reading_.Detect("id", labels_.empty() ? "number" : "label");
    std::ranges::sort(nodes);
    for (const int64_t node : nodes) RETURN_IF_ERROR(AddNode(node));
    return absl::OkStatus();
  }

  absl::Status AddNode(int64_t node) {
    return edges_.AddNode(line(), NameOf(node));
  }
  absl::Status Add(int64_t source, int64_t target,
                   std::optional<std::string_view> weight) {
    if (!IsNode(source) || !IsNode(target)) {
      return reading_.Reject(line(), "a node is not a number from 1 to {}",
                             node_count_);
    }
    return edges_.Add(line(), NameOf(source), NameOf(target), weight);
  }
  absl::Status Finish() { return edges_.Finish(); }

 private:
  std::string NameOf(int64_t node) const {
    const auto label = labels_.find(node);
    return label == labels_.end() ? std::to_string(node) : label->second;
  }

  Lines lines_;
  Reading& reading_;
  EdgeWriter edges_;
  int64_t node_count_ = 0;
  absl::flat_hash_map<int64_t, std::string> labels_;
};

struct MetisHeader {
  int64_t node_count = 0;
  int64_t edge_count = 0;
  int64_t node_words = 0;  // A node's size and weights, before its neighbours.
  bool weighted = false;
};

std::optional<MetisHeader> ParseMetisHeader(std::string_view text) {
  MetisHeader header{.node_count = TakeCount(text),
                     .edge_count = TakeCount(text)};
  const std::string_view format = TakeWord(text);
  const int64_t node_weights = text.empty() ? 1 : TakeCount(text);
  if (header.node_count < 0 || header.edge_count < 0 || node_weights < 0 ||
      format.size() > 3 || format.find_first_not_of("01") != format.npos ||
      !text.empty()) {
    return std::nullopt;
  }
  const int64_t flags = ParseInteger(format).value_or(0);
  header.node_words = flags / 100 + flags / 10 % 10 * node_weights;
  header.weighted = flags % 10 == 1;
  return header;
}

// Reads the lines under *Edges, *Arcs, *Edgeslist, *Arcslist or *Matrix.
class PajekSection {
 public:
  PajekSection(std::string name, NumberedGraph& graph)
      : name_(std::move(name)), graph_(&graph) {}

  const std::string& name() const { return name_; }

  absl::Status Add(std::string_view text, std::optional<bool>& weighted) {
    if (name_ == "matrix") {
      ++row_;
      for (int64_t column = 1; !text.empty(); ++column) {
        RETURN_IF_ERROR(graph_->Add(row_, column, TakeWord(text)));
      }
      return absl::OkStatus();
    }
    const int64_t source = TakeCount(text);
    if (name_.ends_with("list")) {
      while (!text.empty()) {
        RETURN_IF_ERROR(graph_->Add(source, TakeCount(text), std::nullopt));
      }
      return absl::OkStatus();
    }
    const int64_t target = TakeCount(text);
    // What starts with a letter says how to draw the edge.
    std::optional<std::string_view> weight = TakeWord(text);
    if (weight->empty() || (IsLetter(weight->front()) && !IsNumber(*weight))) {
      weight.reset();
    }
    if (!weighted) weighted = weight.has_value();
    if (*weighted && !weight) weight = "1";
    return graph_->Add(source, target, weight);
  }

 private:
  std::string name_;
  NumberedGraph* graph_;
  int64_t row_ = 0;
};

}  // namespace

absl::Status ReadMatrixMarket(Input& text, Reading& reading) {
  const std::string_view start = Trim(text.window());
  const std::string banner =
      Lower(start.substr(0, start.find_first_of("\r\n")));
  const bool dense = Contains(banner, " array");
  const bool half = !Contains(banner, " general");
  if (Contains(banner, " complex") || Contains(banner, " skew")) {
    return reading.Error(1, "such a matrix does not hold similarities");
  }
  NumberedGraph graph(text, EdgeWriter::Zeros::kAreGaps, reading);
  std::string_view rest;
  RETURN_IF_ERROR(graph.Next(rest).status());
  const int64_t size = TakeCount(rest);
  if (size < 0 || TakeCount(rest) != size) {
    return reading.Error(graph.line(), "the matrix is not square");
  }
  RETURN_IF_ERROR(graph.Begin("Matrix Market", size));
  const int64_t declared = TakeCount(rest);
  int64_t entries = 0;
  // A dense matrix goes down each column, or down from its diagonal.
  int64_t row = 1;
  int64_t column = 1;
  for (;; ++entries) {
    ASSIGN_OR_RETURN(const bool more, graph.Next(rest));
    if (!more) break;
    if (!dense) {
      row = TakeCount(rest);
      column = TakeCount(rest);
    }
    std::optional<std::string_view> weight = TakeWord(rest);
    if (Contains(banner, " pattern")) weight.reset();
    RETURN_IF_ERROR(dense && row == column && graph.IsNode(row)
                        ? graph.AddNode(row)
                        : graph.Add(row, column, weight));
    if (++row > size) {
      ++column;
      row = half ? column : 1;
    }
  }
  if (dense ? column <= size : entries != declared) {
    return reading.Error(graph.line() - 1,
                         "the file ends after {} entries, which is not what "
                         "its header says",
                         entries);
  }
  return graph.Finish();
}

bool LooksLikeMetis(std::string_view whole) {
  std::optional<MetisHeader> header;
  int64_t nodes = 0;
  int64_t words = 0;
  // Each edge is listed at both ends, so these hashes of the ends cancel.
  uint64_t balance = 0;
  while (!whole.empty()) {
    const size_t end = std::min(whole.find_first_of("\r\n"), whole.size());
    std::string_view line = Trim(whole.substr(0, end));
    whole.remove_prefix(end + LineEndSize(whole.substr(end)));
    if (line.starts_with('%')) continue;
    if (!header) {
      header = ParseMetisHeader(line);
      if (!header) return false;
      continue;
    }
    const auto node = static_cast<uint64_t>(++nodes);
    for (int64_t index = -header->node_words; !line.empty(); ++index) {
      const int64_t count = TakeCount(line);
      if (index < 0 || (header->weighted && index % 2 == 1)) continue;
      if (count < 1 || count == nodes ||
          std::max(count, nodes) > header->node_count) {
        return false;
      }
      const auto other = static_cast<uint64_t>(count);
      balance += node * other * (node - other);
      ++words;
    }
  }
  return header && header->edge_count > 0 && words == 2 * header->edge_count &&
         balance == 0;
}

absl::Status ReadMetis(Input& text, Reading& reading) {
  NumberedGraph graph(text, EdgeWriter::Zeros::kAreErrors, reading);
  std::string_view rest;
  RETURN_IF_ERROR(graph.Next(rest).status());
  const std::optional<MetisHeader> header = ParseMetisHeader(rest);
  if (!header) {
    return reading.Error(
        graph.line(),
        "METIS starts with the numbers of nodes and edges; for "
        "a list of edges, pass --input-format csv");
  }
  RETURN_IF_ERROR(graph.Begin("METIS", header->node_count));
  int64_t ends = 0;
  for (int64_t node = 1;; ++node) {
    ASSIGN_OR_RETURN(const bool more, graph.Next(rest, graph.IsNode(node)));
    if (!more) break;
    if (!graph.IsNode(node)) {
      return reading.Error(graph.line(),
                           "there are more lines than the header's {} nodes; "
                           "for a list of edges, pass --input-format csv",
                           header->node_count);
    }
    RETURN_IF_ERROR(graph.AddNode(node));
    for (int64_t i = 0; i < header->node_words && !rest.empty(); ++i) {
      TakeWord(rest);
    }
    for (; !rest.empty(); ++ends) {
      const int64_t other = TakeCount(rest);
      std::optional<std::string_view> weight;
      if (header->weighted) weight = TakeWord(rest);
      RETURN_IF_ERROR(graph.Add(node, other, weight));
    }
  }
  if (ends != 2 * header->edge_count) {
    return reading.Error(graph.line() - 1,
                         "the header says {} edges, but {} ends are listed",
                         header->edge_count, ends);
  }
  return graph.Finish();
}

absl::Status ReadPajek(Input& text, Reading& reading) {
  NumberedGraph graph(text, EdgeWriter::Zeros::kAreGaps, reading);
  PajekSection section("", graph);
  std::optional<bool> weighted;
  bool has_vertices = false;
  for (std::string_view rest;;) {
    ASSIGN_OR_RETURN(const bool more, graph.Next(rest));
    if (section.name() == "vertices" && (!more || rest.starts_with('*'))) {
      RETURN_IF_ERROR(graph.AddLabelledNodes());
    }
    if (!more) break;
    if (rest.starts_with('*')) {
      section = PajekSection(Lower(TakeWord(rest).substr(1)), graph);
      if (section.name() != "vertices") continue;
      // A project file goes on with partitions, which also have *Vertices.
      if (std::exchange(has_vertices, true)) {
        reading.SkipAndWarn("sections after the first network", graph.line());
        break;
      }
      RETURN_IF_ERROR(graph.Begin("Pajek", TakeCount(rest)));
    } else if (section.name() == "vertices") {
      const int64_t node = TakeCount(rest);
      if (graph.IsNode(node)) {
        graph.Label(node, TakeWord(rest));
      } else {
        RETURN_IF_ERROR(reading.Reject(graph.line(),
                                       "a vertex is not a number from 1 to {}",
                                       graph.node_count()));
      }
    } else if (has_vertices &&
               IsOneOf(section.name(),
                       "edges arcs edgeslist arcslist matrix")) {
      RETURN_IF_ERROR(section.Add(rest, weighted));
    } else {
      return reading.Error(graph.line(),
                           "Pajek has *Vertices, and then *Edges or *Arcs");
    }
  }
  return graph.Finish();
}

}  // namespace himag::files
