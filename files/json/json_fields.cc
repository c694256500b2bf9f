#include "files/json/json_fields.h"

#include <algorithm>
#include <set>

#include "files/text.h"

namespace himag::files {
namespace {

constexpr int kDeepestField = 10;
constexpr size_t kLongestPath = 200;
constexpr size_t kMostPaths = 10'000;

const Meaning& MeaningFor(Role role, const JsonPath& path) {
  return IsOfEdges(role) ? path.edge_meaning : path.meaning;
}

// As in ["See ", {"type": "hashtag", "text": "#tea"}].
bool IsTextInPieces(const Json& list) {
  return std::ranges::all_of(list.children, [](const Json& piece) {
    return piece.kind == Json::Kind::kString ||
           (!piece["type"].text.empty() && piece["id"].text.empty());
  });
}

// As in [{"post": "Hi"}, {"update_timestamp": 1}], which is one object.
bool IsObjectInPieces(const Json& list) {
  std::set<std::string_view> keys;
  return std::ranges::all_of(list.children, [&](const Json& piece) {
    return piece.is_object() && piece.children.size() == 1 &&
           piece.children[0].is_scalar() &&
           keys.insert(piece.children[0].key).second;
  });
}

}  // namespace

const JsonFields::Value* JsonFields::Best(Role role) const {
  const Value* best = nullptr;
  int least = kUnnamedRank;
  for (const Value& value : values) {
    const Meaning& meaning = MeaningFor(role, *value.path);
    if (meaning.role != role || meaning.rank >= least ||
        meaning.subject == Subject::kOriginal ||
        (meaning.rank >= kGuessRank &&
         (IsOfEdges(role) || Contains(value.path->name, ".")))) {
      continue;
    }
    best = &value;
    least = meaning.rank;
  }
  return best;
}

int JsonFields::RankOf(Role role) const {
  const Value* best = Best(role);
  return best == nullptr ? kUnnamedRank : MeaningFor(role, *best->path).rank;
}

bool JsonFields::HasText(Role role, int rank) const {
  return std::ranges::any_of(values, [&](const Value& value) {
    const Meaning& meaning = value.path->meaning;
    return meaning.role == role && meaning.rank < rank &&
           !(value.json->text.empty() && value.json->children.empty());
  });
}

bool JsonFields::HasFollowers() const {
  return std::ranges::any_of(values, [](const Value& value) {
    return value.path->meaning.attribute == "followers" &&
           !value.json->text.empty();
  });
}

bool JsonFields::HasVector() const {
  return std::ranges::any_of(
      values, [](const Value& value) { return value.path->meaning.vector; });
}

std::string TextOf(const Json& value) {
  // Pieces among plain strings are parts of a line. Others are paragraphs.
  const bool runs_on = std::ranges::any_of(value.children, &Json::is_scalar) &&
                       std::ranges::any_of(value.children, &Json::is_object);
  std::string text = value.text;
  for (const Json& piece : value.children) {
    const std::string& words =
        piece.is_scalar() ? piece.text : piece["text"].text;
    if (!runs_on && !text.empty() && !words.empty()) text += '\n';
    text += words;
  }
  return std::string(Trim(text));
}

std::string_view IdOf(const Json& value, std::string& digits) {
  if (value.kind == Json::Kind::kNumber) {
    if (!IsDigit(value.text.back())) return {};  // NaN or Infinity.
    if (auto whole = WholeNumber(value.text)) return digits = *std::move(whole);
  }
  return Trim(value.text);
}

FieldFinder::FieldFinder(const ReadOptions& options) : options_(options) {
  for (size_t role = 0; role < kRoleNames.size(); ++role) {
    const std::string_view flag = FlagOf(static_cast<Role>(role), options);
    if (!flag.empty()) flag_keys_.push_back(KeyOf(flag));
  }
  if (!options.vector_column.empty()) {
    flag_keys_.push_back(KeyOf(options.vector_column));
  }
  for (const std::string& kept : options.keep_columns) {
    flag_keys_.push_back(KeyOf(kept));
  }
}

JsonFields FieldFinder::Find(const Json& object, std::string_view prefix) {
  JsonFields fields{.object = &object};
  path_ = prefix;
  Visit(object, 0, /*in_list=*/false, fields);
  return fields;
}

void FieldFinder::Tidy() {
  if (paths_.size() > kMostPaths) paths_.clear();
}

void FieldFinder::Visit(const Json& value, int depth, bool in_list,
                        JsonFields& fields) {
  const JsonPath& path = Look();
  if (path.is_aside) return;
  if (path.meaning.vector) {
    fields.values.push_back({&value, &path, false});
    return;
  }
  if (value.is_array()) return VisitList(value, path, depth, fields);
  if (value.is_object()) {
    const size_t size = path_.size();
    for (const Json& child : value.children) {
      if (depth == kDeepestField || size + child.key.size() > kLongestPath) {
        continue;
      }
      path_.append(size > 0 ? "." : "").append(child.key);
      Visit(child, depth + 1, in_list, fields);
      path_.resize(size);
    }
    return;
  }
  const Meaning& meaning = path.meaning;
  const bool text = meaning.role == kCaption || meaning.role == kTags;
  const bool kept = meaning.role == kAttribute && meaning.rank == kFlagRank;
  if ((value.kind == Json::Kind::kBool && !kept) ||
      (value.kind == Json::Kind::kNumber && text)) {
    return;
  }
  if (meaning.role != kNoRole || path.edge_meaning.role != kNoRole ||
      (meaning.open && value.kind == Json::Kind::kString)) {
    fields.values.push_back({&value, &path, in_list});
  }
}

void FieldFinder::VisitList(const Json& list, const JsonPath& path, int depth,
                            JsonFields& fields) {
  const Role role = path.meaning.role;
  if (list.children.empty()) {
    // An empty list of tags still shows that this is a post.
    if (role == kTags) fields.values.push_back({&list, &path, true});
  } else if (path.has_lists) {
    for (const Json& item : list.children) {
      if (IsOneOf(item["type"].text, "Mention Emoji")) continue;
      Visit(item, depth, /*in_list=*/true, fields);
    }
  } else if (role == kCaption) {
    if (IsTextInPieces(list) && !TextOf(list).empty()) {
      fields.values.push_back({&list, &path, false});
    }
  } else if (list.key == "referenced_tweets") {
    for (const Json& item : list.children) {
      if (item["type"].text != "retweeted") continue;
      fields.retweeted_id = item["id"].text;
      const std::string own_path = std::exchange(path_, "retweeted");
      Visit(item, depth, /*in_list=*/false, fields);
      path_ = own_path;
    }
  } else if (list.key == "data" && IsObjectInPieces(list)) {
    for (const Json& item : list.children) Visit(item, depth, false, fields);
  }
}

const JsonPath& FieldFinder::Look() {
  const auto [entry, added] = paths_.try_emplace(path_);
  JsonPath& path = entry->second;
  if (!added) return path;
  path.name = entry->first;
  path.meaning = MeaningOf(path_, 0, options_, Content::kPosts);
  path.edge_meaning = MeaningOf(path_, 0, options_);
  if (!IsOfEdges(path.edge_meaning.role)) path.edge_meaning = {};
  const std::string key = KeyOf(path_);
  const auto leads_to = [&](Role role) {
    return FlagOf(role, options_).starts_with(path_ + ".");
  };
  path.has_lists = path.meaning.role == kTags || leads_to(kTags) ||
                   leads_to(kCaption) || key.ends_with("captionedges") ||
                   key.ends_with("textextra");
  path.is_aside =
      path.meaning.role == kNoRole && path.edge_meaning.role == kNoRole &&
      IsAside(path_) &&
      std::ranges::none_of(flag_keys_, [&](const std::string& flag) {
        return flag.starts_with(key);
      });
  return path;
}

}  // namespace himag::files
