#include "files/json/json_records.h"

#include <algorithm>
#include <optional>

#include "absl/container/flat_hash_map.h"
#include "files/json/json_fields.h"
#include "files/records/edges.h"
#include "files/records/posts.h"
#include "files/text.h"
#include "util/utf8.h"

namespace himag::files {
namespace {

// Keys whose values hold text, such as comments, but not the posts that an API
// was asked for.
constexpr std::string_view kKeysWithoutPosts =
    "comments latestcomments topcomments edgemediatocomment "
    "edgemediatoparentcomment replies answers children childposts "
    "carouselmedia "
    "edgesidecartochildren includes errors error meta paging user users owner "
    "author location music attachments entities caption edgemediatocaption";

// How much an object looks like a record.
enum class Likeness { kNone, kFaint, kLikely, kSure };

bool IsEdge(const JsonFields& fields) {
  return fields.Has(kSource) && fields.Has(kTarget) &&
         fields.best[kCaption].rank >= kVagueRank &&
         fields.best[kTags].rank >= kVagueRank;
}

Likeness LikenessOf(const JsonFields& fields) {
  const bool text = fields.Has(kCaption) || fields.Has(kTags);
  const bool named = fields.Has(kId) || fields.Has(kUrl);
  if (IsEdge(fields) || fields.best[kCaption].rank < kVagueRank ||
      (fields.best[kTags].rank < kVagueRank && !fields.Text(kTags).empty()) ||
      (text && fields.Has(kTime))) {
    return Likeness::kSure;
  }
  if (named && (text || fields.Has(kTime))) return Likeness::kLikely;
  return named || text ? Likeness::kFaint : Likeness::kNone;
}

// Meta's exports write each byte of UTF-8 as a character: "Ã©" for "é".
std::optional<std::string> Repaired(std::string_view text) {
  if (AsciiPrefix(text) == text.size()) return std::nullopt;
  std::string bytes;
  for (size_t at = 0; at < text.size();) {
    const int32_t character = NextCharacter(text, at);
    if (character < 0 || character > 0xFF) return std::nullopt;
    bytes += static_cast<char>(character);
  }
  if (!IsUtf8(bytes)) return std::nullopt;
  return bytes;
}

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

// A number's ".0" is not part of an id. `digits` may come to hold the result.
std::string_view IdOf(const Json& value, std::string& digits) {
  if (value.kind == Json::Kind::kNumber) {
    if (!IsDigit(value.text.back())) return {};  // NaN or Infinity.
    if (auto whole = WholeNumber(value.text)) return digits = *std::move(whole);
  }
  return Trim(value.text);
}

class RecordReader {
 public:
  RecordReader(PointWriter& points, Reading& reading)
      : reading_(reading), options_(reading.options()), points_(points) {}

  absl::Status Add(const Json& record) {
    finder_.Tidy();
    if (first_line_ == 0) first_line_ = record.line;
    if (record.is_scalar()) {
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
    found_.clear();
    if (Gather(rows ? *rows : record) == Likeness::kNone) {
      return AddGraphOfTuples(record);
    }
    users_.clear();
    for (const Json& user : record["includes"]["users"].children) {
      users_[user["id"].text] = user["username"].text;
    }
    const bool graph = IsEdge(found_[0]);
    if (graph) RETURN_IF_ERROR(AddNodes(record["nodes"]));
    for (const JsonFields& fields : found_) {
      RETURN_IF_ERROR(graph || has_edges_ ? AddEdge(fields) : AddPost(fields));
    }
    return absl::OkStatus();
  }

  absl::Status Finish() {
    for (size_t role = 0; role < kRoleNames.size() && has_records_; ++role) {
      const std::string_view flag = FlagOf(static_cast<Role>(role), options_);
      if (flag.empty() || seen_ranks_[role] ||
          has_edges_ != (role >= kSource)) {
        continue;
      }
      return reading_.Error(first_line_, "--{}-column {} names no field",
                            kRoleNames[role], Quoted(flag));
    }
    if ((has_records_ || has_unknown_) && !understood_) {
      return reading_.Error(
          first_line_,
          "no field is known to hold captions, hashtags or the ends of edges; "
          "name one with --caption-column, --tags-column or --source-column");
    }
    RETURN_IF_ERROR(posts_.Finish());
    return edges_.Finish();
  }

 private:
  // Adds to `found_` the records most like records, at any depth. A list's
  // items are taken together, since some posts have no caption.
  Likeness Gather(const Json& value) {
    JsonFields own;
    Likeness own_likeness = Likeness::kNone;
    if (value.is_object()) {
      own = finder_.Find(value);
      own_likeness = LikenessOf(own);
    }
    const auto begin = std::ssize(found_);
    Likeness best = Likeness::kNone;
    for (const Json& child : value.children) {
      if (own_likeness == Likeness::kSure) break;
      if (child.is_scalar() || IsOneOf(KeyOf(child.key), kKeysWithoutPosts) ||
          (child.key == "nodes" && HasLinks(value))) {
        continue;
      }
      const auto middle = std::ssize(found_);
      const Likeness likeness = Gather(child);
      if (value.is_object() && likeness < best) found_.resize(middle);
      if (value.is_object() && likeness > best) {
        found_.erase(found_.begin() + begin, found_.begin() + middle);
      }
      best = std::max(best, likeness);
    }
    if (own_likeness == Likeness::kNone || own_likeness < best) return best;
    found_.resize(begin);
    found_.push_back(std::move(own));
    return own_likeness;
  }

  static bool HasLinks(const Json& graph) {
    return graph["links"].is_array() || graph["edges"].is_array();
  }
  static bool IsTuple(const Json& value) {
    return value.is_array() && !value.children.empty() &&
           value.children[0].is_scalar();
  }

  void NoteFields(const JsonFields& fields, std::initializer_list<Role> roles) {
    has_records_ = true;
    for (const Role role : roles) {
      const JsonFields::Field& field = fields.best[role];
      if (field.value == nullptr) continue;
      std::optional<int>& seen = seen_ranks_[role];
      if (!seen && role != kWeight)
        reading_.Detect(kRoleNames[role], field.path);
      seen = std::min(seen.value_or(field.rank), field.rank);
    }
  }

  // Whether a record has the field that earlier ones had for this role. A post
  // without its `pubDate` must not get the time of the crawl.
  bool HasUsual(const JsonFields& fields, Role role) const {
    return fields.Has(role) && (fields.best[role].rank < kVagueRank ||
                                seen_ranks_[role] >= kVagueRank);
  }

  absl::Status AddPost(const JsonFields& fields) {
    const int64_t line = fields.object->line;
    if (!has_records_) RETURN_IF_ERROR(reading_.Expect(line, Content::kPosts));
    NoteFields(fields, {kId, kCaption, kTags, kTime, kAuthor, kUrl});
    understood_ |= LikenessOf(fields) > Likeness::kFaint ||
                   fields.Has(kCaption) || fields.Has(kTags);
    PostFields post{.line = line,
                    .caption = fields.Text(kCaption),
                    .author = fields.Text(kAuthor),
                    .url = fields.Text(kUrl)};
    if (HasUsual(fields, kId)) {
      post.id = IdOf(*fields.best[kId].value, digits_[0]);
    } else if (IsDigits(fields.object->key) && fields.object->key.size() > 8) {
      post.id = fields.object->key;  // Shorter keys may be numbers of rows.
    } else if (seen_ranks_[kId]) {
      post.id = "";
    }
    if (HasUsual(fields, kTime)) post.time = fields.Text(kTime);
    if (post.author.empty()) {
      post.author = fields.Text(kAuthorId);
      const auto user = users_.find(post.author);
      if (user != users_.end()) post.author = user->second;
    }
    const std::optional<std::string> repaired = Repaired(post.caption);
    if (repaired) post.caption = *repaired;
    for (const Json* tag : fields.tags) post.tags.push_back(Trim(tag->text));
    // An item of an array is one tag, as is the name of an object in one.
    post.phrases = !fields.tags.empty() &&
                   (fields.tags[0]->key.empty() ||
                    IsOneOf(fields.tags[0]->key, "name tag text title"));
    for (const auto& [name, value] : fields.attributes) {
      post.attributes.emplace_back(name, value->text);
    }
    return posts_.Add(post);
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
    if (!fields.Has(kSource) || !fields.Has(kTarget)) {
      return reading_.Reject(line, "the edge lacks one of its two ids");
    }
    RETURN_IF_ERROR(BeginEdges(line));
    if (fields.Has(kWeight) && !seen_ranks_[kWeight]) {
      RETURN_IF_ERROR(edges_.NameWeights(line, fields.best[kWeight].path));
    }
    NoteFields(fields, {kSource, kTarget, kWeight});
    if (seen_ranks_[kWeight] && !fields.Has(kWeight) &&
        options_.weights != Weights::kIgnore) {
      return reading_.Reject(line, "the weight is missing");
    }
    return AddEnds(*fields.best[kSource].value, *fields.best[kTarget].value,
                   fields.best[kWeight].value);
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
  absl::Status AddGraphOfTuples(const Json& record) {
    if (!HasLinks(record)) {
      if (has_edges_) return AddEdge(finder_.Find(record));
      // An empty page of a reply is no fault. Other records may be unknown.
      reading_.SkipAndWarn("records without a post or an edge", record.line);
      has_unknown_ |= record["meta"].is_scalar() && record["data"].is_scalar();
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
      if (fields.Has(kId)) id = IdOf(*fields.best[kId].value, digits_[0]);
    }
    return points_.Add(record.line, id, coordinates, '.');
  }

  Reading& reading_;
  const ReadOptions& options_;
  PointWriter& points_;
  PostWriter posts_{reading_};
  EdgeWriter edges_{reading_};
  FieldFinder finder_{options_};

  // Of the record being read.
  std::vector<JsonFields> found_;
  absl::flat_hash_map<std::string_view, std::string_view> users_;
  std::string digits_[2];

  // Of the file so far.
  int64_t first_line_ = 0;
  std::optional<int> seen_ranks_[kAuthorId];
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
