// GML, GraphML and GEXF, whose nodes and edges have named attributes.

#include <algorithm>
#include <charconv>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "files/graphs/graph_formats.h"
#include "files/records/edges.h"
#include "files/records/fields.h"
#include "files/records/html.h"
#include "files/text.h"
#include "files/xml.h"

namespace himag::files {
namespace {

class AttributedGraph {
 public:
  // `labels` says whether nodes go by their labels, if each has its own.
  AttributedGraph(bool labels, Reading& reading)
      : labels_(labels), reading_(reading), options_(reading.options()) {}

  void BeginNode(int64_t line) { nodes_.push_back({line}); }
  void BeginEdge(int64_t line) { edges_.push_back({line}); }

  // SetOnNode() and SetOnEdge() change the node or edge that was begun last.
  void SetOnNode(std::string_view key, std::string_view value) {
    Node& node = nodes_.back();
    if (key == "id" && node.id.empty()) node.id = value;
    const bool name = options_.id_column.empty()
                          ? labels_ && (key == "label" ||
                                        (key == "name" && node.name.empty()))
                          : IsNamedBy(options_.id_column, key, 0);
    if (name) node.name = value;
  }
  // A `timed` value is one of those that GEXF may give for several times.
  void SetOnEdge(std::string_view key, std::string_view value,
                 bool timed = false) {
    Edge& edge = edges_.back();
    if (key == "source" || key == "target") {
      std::string& end = key == "source" ? edge.source : edge.target;
      if (end.empty()) end = value;
    } else if (IsWeight(key)) {
      if (timed && edge.timed && edge.weight != value) {
        reading_.Warn("some weights change over time; the last given was read");
      }
      edge.weight = value;
      edge.timed = timed;
    }
  }
  void SetEdgeDefault(std::string_view key, std::string_view value) {
    defaults_[std::string(key)] = value;
    if (weight_key_.empty()) IsWeight(key);
  }

  absl::Status Finish() {
    RETURN_IF_ERROR(reading_.Expect(0, Content::kEdges));
    ASSIGN_OR_RETURN(const bool named, UseNames());
    EdgeWriter writer(reading_);
    writer.set_decimal_mark('.');
    absl::flat_hash_map<std::string_view, std::string_view> names;
    for (const Node& node : nodes_) {
      const std::string& name = named ? node.name : node.id;
      names[node.id] = name;
      RETURN_IF_ERROR(writer.AddNode(node.line, name));
    }
    std::optional<std::string_view> usual_weight;
    if (!weight_key_.empty()) {
      RETURN_IF_ERROR(writer.NameWeights(0, weight_key_));
      // Gephi leaves out a weight of 1.
      usual_weight = defaults_.try_emplace(weight_key_, "1").first->second;
    } else if (!FlagOf(kWeight, options_).empty()) {
      return reading_.Error(0, "--weight-column {} names no attribute of edges",
                            Quoted(options_.weight_column));
    }
    for (const Edge& edge : edges_) {
      std::string_view ends[] = {edge.source, edge.target};
      if (named && (!names.contains(ends[0]) || !names.contains(ends[1]))) {
        RETURN_IF_ERROR(
            reading_.Reject(edge.line, "an end of the edge is not a node"));
        continue;
      }
      for (std::string_view& end : ends) end = named ? names[end] : end;
      RETURN_IF_ERROR(writer.Add(edge.line, ends[0], ends[1],
                                 edge.weight ? *edge.weight : usual_weight));
    }
    return writer.Finish();
  }

 private:
  struct Node {
    int64_t line = 0;
    std::string id;
    std::string name;
  };
  struct Edge {
    int64_t line = 0;
    std::string source;
    std::string target;
    std::optional<std::string> weight;
    bool timed = false;
  };

  // Takes `key` for that of the weights, if it is the best so far.
  bool IsWeight(std::string_view key) {
    if (!weight_key_.empty() && key == weight_key_) return true;
    const Meaning meaning = MeaningOf(key, 0, options_);
    if (meaning.role != kWeight || meaning.rank >= weight_rank_) return false;
    for (Edge& edge : edges_) edge.weight.reset();
    weight_key_ = key;
    weight_rank_ = meaning.rank;
    return true;
  }

  absl::StatusOr<bool> UseNames() {
    absl::flat_hash_set<std::string_view> names;
    for (const Node& node : nodes_) {
      if (!node.name.empty() && names.insert(node.name).second) continue;
      if (!FlagOf(kId, options_).empty()) {
        return reading_.Error(node.line,
                              "--id-column {} gives this node no id of its own",
                              Quoted(options_.id_column));
      }
      reading_.Detect("id", "id");
      return false;
    }
    reading_.Detect("id",
                    options_.id_column.empty() ? "label" : options_.id_column);
    return !nodes_.empty();
  }

  const bool labels_;
  Reading& reading_;
  const ReadOptions& options_;
  std::vector<Node> nodes_;
  std::vector<Edge> edges_;
  absl::flat_hash_map<std::string, std::string> defaults_;
  std::string weight_key_;
  int weight_rank_ = kGuessRank;
};

class GmlReader {
 public:
  GmlReader(Input& text, Reading& reading) : lines_(text), reading_(reading) {}

  absl::Status Read() {
    while (true) {
      ASSIGN_OR_RETURN(const bool more, lines_.Next());
      if (!more) break;
      for (std::string_view rest = lines_.text(); !rest.empty();) {
        RETURN_IF_ERROR(Step(rest));
      }
    }
    if (depth_ > 0 || quoted_ || !has_graph_) {
      return reading_.Error(
          lines_.number() - 1, "invalid GML: {}",
          has_graph_ ? "the file is cut short" : "there is no graph [ ... ]");
    }
    return graph_.Finish();
  }

 private:
  // Takes the next token from the rest of a line.
  absl::Status Step(std::string_view& rest) {
    if (quoted_) {
      const size_t close = std::min(rest.find('"'), rest.size());
      quoted_->append(rest.substr(0, close));
      if (quoted_->size() > reading_.max_record_bytes()) {
        return reading_.RecordTooLong(lines_.number());
      }
      if (close < rest.size())
        Set(WithoutEntities(*std::exchange(quoted_, {})));
      rest.remove_prefix(std::min(close + 1, rest.size()));
      return absl::OkStatus();
    }
    const size_t size =
        std::clamp<size_t>(rest.find_first_of(" \t[]\""), 1, rest.size());
    const std::string_view token = rest.substr(0, size);
    rest.remove_prefix(token[0] == '#' ? rest.size() : size);
    if (Contains(" \t#", token.substr(0, 1))) return absl::OkStatus();
    if (token == "]" && key_.empty() && depth_ > 0) {
      --depth_;
    } else if (key_.empty() ? !IsLetter(token[0]) && token[0] != '_'
                            : token == "]") {
      return reading_.Error(lines_.number(), "invalid GML at {}",
                            Quoted(token));
    } else if (key_.empty()) {
      key_ = token;
    } else if (token == "[") {
      OpenList();
    } else if (token == "\"") {
      quoted_.emplace();
    } else {
      Set(WholeNumber(token).value_or(std::string(token)));
    }
    return absl::OkStatus();
  }

  void OpenList() {
    has_graph_ |= depth_ == 0 && key_ == "graph";
    if (depth_ == 1) {
      list_ = key_;
      if (list_ == "node") graph_.BeginNode(lines_.number());
      if (list_ == "edge") graph_.BeginEdge(lines_.number());
    }
    ++depth_;
    key_.clear();
  }

  void Set(std::string_view value) {
    if (depth_ == 2 && list_ == "node") graph_.SetOnNode(key_, Trim(value));
    if (depth_ == 2 && list_ == "edge") graph_.SetOnEdge(key_, Trim(value));
    key_.clear();
  }

  Lines lines_;
  Reading& reading_;
  AttributedGraph graph_{/*labels=*/true, reading_};
  int64_t depth_ = 0;
  bool has_graph_ = false;
  std::string list_;                   // The open list of the graph.
  std::string key_;                    // Empty unless it awaits its value.
  std::optional<std::string> quoted_;  // A string that is not closed yet.
};

class GraphmlReader final : public XmlReader {
 public:
  using XmlReader::XmlReader;

  absl::Status Read() {
    RETURN_IF_ERROR(ParseAll());
    return graph_.Finish();
  }

 private:
  absl::Status Open(std::string_view name, const Attributes& is) override {
    if (!std::exchange(has_root_, true)) {
      if (name != "graphml" && name != "gexf") {
        return reading().Error(line(), "this XML is neither GraphML nor GEXF");
      }
      reading().Detect("format", name == "gexf" ? "GEXF" : "GraphML");
    } else if (name == "key") {
      key_ = is["id"];
      key_names_[key_] = is.Find("attr.name").value_or(key_);
      for_edges_ = is["for"] != "node" && is["for"] != "graph";
    } else if (name == "data") {
      key_ = is["key"];
    } else if (name == "attributes") {
      for_edges_ = is["class"] == "edge";
    } else if (name == "attribute") {
      key_ = GexfKey(for_edges_, is["id"]);
      key_names_[key_] = GexfName(is.Find("title").value_or(is["id"]));
    } else if (name == "attvalue") {
      SetGexfValue(is.Find("for").value_or(is["id"]), Trim(is["value"]));
    } else if (name == "node") {
      element_ = name;
      graph_.BeginNode(line());
      graph_.SetOnNode("id", Trim(is["id"]));
      if (const auto label = is.Find("label"))
        graph_.SetOnNode("label", *label);
    } else if (name == "edge") {
      element_ = name;
      graph_.BeginEdge(line());
      for (const char* key : {"source", "target", "weight"}) {
        if (const auto value = is.Find(key))
          graph_.SetOnEdge(key, Trim(*value));
      }
    } else if (name == "hyperedge") {
      return reading().Reject(line(), "a hyperedge is not an edge");
    }
    return absl::OkStatus();
  }

  absl::Status Close(std::string_view name, std::string_view text) override {
    if (name == "node" || name == "edge") element_.clear();
    if (name != "data" && name != "default") return absl::OkStatus();
    const auto known = key_names_.find(key_);
    const std::string& key = known == key_names_.end() ? key_ : known->second;
    if (name == "default" && for_edges_) graph_.SetEdgeDefault(key, Trim(text));
    if (element_ == "node") graph_.SetOnNode(key, Trim(text));
    if (element_ == "edge") graph_.SetOnEdge(key, Trim(text));
    return absl::OkStatus();
  }

  // In GEXF, the attributes of nodes and those of edges may have the same ids.
  static std::string GexfKey(bool for_edges, std::string_view id) {
    return fmt::format("{} {}", for_edges ? "edge" : "node", id);
  }

  // Gephi's attribute "Weight" is the same as an edge's own `weight`.
  static std::string_view GexfName(std::string_view title) {
    return title == "Weight" ? "weight" : title;
  }

  void SetGexfValue(std::string_view id, std::string_view value) {
    const auto known = key_names_.find(GexfKey(element_ == "edge", id));
    const std::string_view key = known == key_names_.end() ? id : known->second;
    if (element_ == "node") graph_.SetOnNode(key, value);
    if (element_ == "edge") graph_.SetOnEdge(key, value, /*timed=*/true);
  }

  AttributedGraph graph_{/*labels=*/false, reading()};
  bool has_root_ = false;
  absl::flat_hash_map<std::string, std::string> key_names_;
  std::string key_;  // Of the open <key>, <data> or <attribute>.
  bool for_edges_ = false;
  std::string element_;  // "node" or "edge" while one is open.
};

}  // namespace

bool LooksLikeGml(std::string_view start) {
  start = start.substr(0, 4096);
  const size_t open = start.find('[');
  if (open == start.npos) return false;
  const std::string_view before = Trim(start.substr(0, open));
  const std::string_view first =
      before.substr(0, before.find_first_of(" \t\r\n"));
  return before.ends_with("graph") &&
         (first.starts_with('#') || IsOneOf(first, "graph Creator Version"));
}

absl::Status ReadGml(Input& text, Reading& reading) {
  reading.Detect("format", "GML");
  return GmlReader(text, reading).Read();
}

absl::Status ReadGraphml(Input& text, Reading& reading) {
  return GraphmlReader(text, reading).Read();
}

}  // namespace himag::files
