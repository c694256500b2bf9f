#include "files/json/json_records.h"

#include <algorithm>
#include <optional>

#include "files/json/json_posts.h"
#include "files/json/json_search.h"
#include "files/records/edges.h"
#include "files/text.h"

namespace himag::files {
namespace {

// A table that pandas wrote column by column, or as "columns" and "data", as a
// list of objects.
std::optional<Json> AsRows(const Json& table) {
  Json rows{.kind = Json::Kind::kArray};
  const auto set = [&](size_t row, const std::string& key, const Json& cell) {
    if (row == rows.children.size()) {
      rows.children.push_back({Json::Kind::kObject, cell.line});
    }
    rows.children[row].children.push_back(cell);
    rows.children[row].children.back().key = key.substr(0, 100);
  };
  if (const auto& names = table["columns"].children;
      !names.empty() && names[0].is_scalar() && table["data"].is_array()) {
    for (const Json& row : table["data"].children) {
      if (row.children.size() != names.size()) return std::nullopt;
      const size_t index = rows.children.size();
      for (size_t i = 0; i < names.size(); ++i) {
        set(index, names[i].text, row.children[i]);
      }
    }
    return rows;
  }
  const std::vector<Json>& columns = table.children;
  if (!table.is_object() || columns.size() < 2) return std::nullopt;
  for (const Json& column : columns) {
    if (column.children.empty() ||
        column.children.size() != columns[0].children.size() ||
        column.children[0].is_object() ||
        (column.is_object() && !IsDigits(column.children[0].key))) {
      return std::nullopt;
    }
  }
  for (const Json& column : columns) {
    for (size_t row = 0; row < column.children.size(); ++row) {
      set(row, column.key, column.children[row]);
    }
  }
  return rows;
}

class RecordReader {
 public:
  RecordReader(PointWriter& points, Reading& reading)
      : reading_(reading), options_(reading.options()), points_(points) {}

  absl::Status Add(const Json& record) {
    finder_.Tidy();
    if (first_line_ == 0) first_line_ = record.line;
    if (record.is_scalar()) {
      reading_.CountRecord();
      return reading_.Reject(record.line, "the record is not an object");
    }
    if (options_.as == Content::kPoints) return AddPoint(record);
    const std::string& type = record["instaloader"]["node_type"].text;
    if (!type.empty() && type != "Post" && type != "StoryItem") {
      reading_.Skip("records of profiles and the like");
      understood_ = true;
      return absl::OkStatus();
    }
    if (IsTuple(record)) return AddTuple(record);
    if (record["connections"].is_array() && options_.as != Content::kPosts) {
      return AddConnections(record);
    }
    const std::optional<Json> rows = AsRows(record);
    const FoundRecords found = FindRecords(rows ? *rows : record, finder_);
    reading_.Skip("boosts, notices and the like", found.other_count);
    if (found.records.empty()) return AddLeftover(record, found);
    const bool graph = IsEdge(found.records[0]);
    if (graph) RETURN_IF_ERROR(AddNodes(record["nodes"]));
    for (const JsonFields& fields : found.records) {
      RETURN_IF_ERROR(graph || has_edges_ ? AddEdge(fields) : AddPost(fields));
    }
    return absl::OkStatus();
  }

  absl::Status Finish() {
    if (has_records_ && !has_edges_) {
      RETURN_IF_ERROR(posts_.Settle());
      understood_ |= posts_.Has(kCaption) || posts_.Has(kTags);
    }
    for (size_t index = 0; index < kRoleNames.size() && has_records_; ++index) {
      const auto role = static_cast<Role>(index);
      const std::string_view flag = FlagOf(role, options_);
      if (flag.empty() || has_edges_ != IsOfEdges(role) ||
          (has_edges_ ? seen_in_edges_[role] : posts_.Has(role))) {
        continue;
      }
      return reading_.Error(first_line_, "--{}-column {} names no field",
                            kRoleNames[role], Quoted(flag));
    }
    if (!options_.vector_column.empty() && first_line_ > 0 &&
        !posts_.HasVectors()) {
      return reading_.Error(first_line_, "--vector-column {} names no field",
                            Quoted(options_.vector_column));
    }
    if (!understood_ &&
        (has_records_ || (has_unknown_ && !options_.skip_bad_records))) {
      return reading_.Error(
          first_line_,
          "no field is known to hold captions, hashtags or the ends of edges; "
          "name one with --caption-column, --tags-column or --source-column");
    }
    RETURN_IF_ERROR(posts_.Finish());
    return edges_.Finish();
  }

 private:
  static bool IsTuple(const Json& value) {
    return value.is_array() && !value.children.empty() &&
           value.children[0].is_scalar();
  }

  absl::Status AddPost(const JsonFields& fields) {
    if (!std::exchange(has_records_, true)) {
      RETURN_IF_ERROR(reading_.Expect(fields.object->line, Content::kPosts));
    }
    understood_ |=
        options_.attaches_vectors() || LikenessOf(fields) > Likeness::kFaint;
    return posts_.Add(fields);
  }

  absl::Status BeginEdges(int64_t line) {
    if (has_edges_) return absl::OkStatus();
    has_edges_ = has_records_ = understood_ = true;
    edges_.set_decimal_mark('.');
    return reading_.Expect(line, Content::kEdges);
  }

  absl::Status AddEnds(const Json& source, const Json& target,
                       const Json* weight) {
    RETURN_IF_ERROR(BeginEdges(target.line));
    std::optional<std::string_view> text;
    if (weight != nullptr) text = Trim(weight->text);
    return edges_.Add(target.line, IdOf(source, digits_[0]),
                      IdOf(target, digits_[1]), text);
  }

  absl::Status AddEdge(const JsonFields& fields) {
    const int64_t line = fields.object->line;
    const JsonFields::Value* source = fields.Best(kSource);
    const JsonFields::Value* target = fields.Best(kTarget);
    const JsonFields::Value* weight = fields.Best(kWeight);
    if (source == nullptr || target == nullptr) {
      return reading_.Reject(line, "the edge lacks one of its two ids");
    }
    RETURN_IF_ERROR(BeginEdges(line));
    if (weight != nullptr && !std::exchange(seen_in_edges_[kWeight], true)) {
      RETURN_IF_ERROR(edges_.NameWeights(line, weight->path->name));
    }
    if (!std::exchange(seen_in_edges_[kSource], true)) {
      seen_in_edges_[kTarget] = true;
      reading_.Detect("source", source->path->name);
      reading_.Detect("target", target->path->name);
    }
    if (seen_in_edges_[kWeight] && weight == nullptr &&
        options_.weights != Weights::kIgnore) {
      return reading_.Reject(line, "the weight is missing");
    }
    return AddEnds(*source->json, *target->json,
                   weight == nullptr ? nullptr : weight->json);
  }

  // [source, target] or [source, target, weight].
  absl::Status AddTuple(const Json& tuple) {
    const std::vector<Json>& items = tuple.children;
    if (items.size() != 2 && items.size() != 3) {
      return reading_.Reject(tuple.line,
                             "an edge needs two ids and at most a weight");
    }
    return AddEnds(items[0], items[1], items.size() > 2 ? &items[2] : nullptr);
  }

  // {"id": 1, "connections": [[2, 0.5], ...]}, as the HIMAG authors write.
  absl::Status AddConnections(const Json& node) {
    RETURN_IF_ERROR(BeginEdges(node.line));
    const Json& id = node["id"];
    const std::vector<Json>& connections = node["connections"].children;
    if (connections.empty()) {
      return edges_.AddNode(node.line, IdOf(id, digits_[0]));
    }
    for (const Json& other : connections) {
      if (other.is_scalar()) {
        RETURN_IF_ERROR(AddEnds(id, other, nullptr));
      } else if (other.is_array() && other.children.size() == 2) {
        RETURN_IF_ERROR(AddEnds(id, other.children[0], &other.children[1]));
      } else {
        RETURN_IF_ERROR(
            reading_.Reject(other.line, "a connection is not [id, weight]"));
      }
    }
    return absl::OkStatus();
  }

  absl::Status AddNodes(const Json& nodes) {
    for (const Json& node : nodes.children) {
      const Json& id = node.is_scalar() ? node : node["id"];
      if (id.text.empty()) continue;
      RETURN_IF_ERROR(BeginEdges(id.line));
      RETURN_IF_ERROR(edges_.AddNode(id.line, IdOf(id, digits_[0])));
    }
    return absl::OkStatus();
  }

  // What is left: {"edges": [[1, 2], ...]}, or a record with nothing to read.
  absl::Status AddLeftover(const Json& record, const FoundRecords& found) {
    if (!HasLinks(record)) {
      if (has_edges_) return AddEdge(finder_.Find(record));
      // An empty profile or page is no fault. Other records may be unknown.
      if (found.has_holder) {
        reading_.SkipAndWarn("profiles and pages without posts", record.line);
      } else if (found.other_count == 0) {
        reading_.CountRecord();
        reading_.SkipAndWarn("records without a post or an edge", record.line,
                             "--caption-column names the field of a text");
        has_unknown_ |=
            record["meta"].is_scalar() && record["data"].is_scalar();
      }
      return absl::OkStatus();
    }
    RETURN_IF_ERROR(AddNodes(record["nodes"]));
    for (const char* key : {"edges", "links"}) {
      for (const Json& tuple : record[key].children) {
        RETURN_IF_ERROR(tuple.is_array() ? AddTuple(tuple)
                                         : AddEdge(finder_.Find(tuple)));
      }
    }
    return absl::OkStatus();
  }

  absl::Status AddPoint(const Json& record) {
    RETURN_IF_ERROR(reading_.Expect(record.line, Content::kPoints));
    reading_.CountRecord();
    if (record.is_object() && options_.columns.empty()) {
      return reading_.Error(record.line, "name the coordinates with --columns");
    }
    std::vector<std::string_view> coordinates;
    const auto add = [&](const Json& value) {
      if (value.is_scalar()) coordinates.push_back(value.text);
      for (const Json& item : value.children) coordinates.push_back(item.text);
    };
    std::optional<std::string_view> id;
    if (record.is_array()) {
      add(record);
    } else {
      for (const std::string& key : options_.columns) add(record[key]);
      const JsonFields fields = finder_.Find(record);
      if (fields.Has(kId)) id = IdOf(*fields.Best(kId)->json, digits_[0]);
    }
    return points_.Add(record.line, id, coordinates, '.');
  }

  Reading& reading_;
  const ReadOptions& options_;
  PointWriter& points_;
  JsonPosts posts_{reading_};
  EdgeWriter edges_{reading_};
  FieldFinder finder_{options_};

  // Of the record being read.
  std::string digits_[2];

  // Of the file so far.
  int64_t first_line_ = 0;
  bool seen_in_edges_[kAttribute] = {};  // By role.
  bool has_records_ = false;
  bool has_edges_ = false;
  bool has_unknown_ = false;
  bool understood_ = false;
};

}  // namespace

absl::Status ReadJson(Input& text, PointWriter& points, Reading& reading) {
  RecordReader records(points, reading);
  RETURN_IF_ERROR(ParseJson(
      text, reading, [&](const Json& record) { return records.Add(record); }));
  return records.Finish();
}

}  // namespace himag::files
