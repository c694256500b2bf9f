#include "files/json/json_fields.h"

#include "files/text.h"

namespace himag::files {
namespace {

constexpr int kDeepestField = 5;
constexpr size_t kLongestPath = 200;
constexpr size_t kMostPaths = 10'000;

}  // namespace

std::string_view JsonFields::Text(Role role) const {
  return Has(role) ? Trim(best[role].value->text) : std::string_view();
}

JsonFields FieldFinder::Find(const Json& object) {
  JsonFields fields{.object = &object};
  path_.clear();
  Visit(object, 0, fields);
  return fields;
}

void FieldFinder::Tidy() {
  if (paths_.size() > kMostPaths) paths_.clear();
}

void FieldFinder::Visit(const Json& value, int depth, JsonFields& fields) {
  if (value.is_object()) {
    const size_t size = path_.size();
    for (const Json& child : value.children) {
      if (depth == kDeepestField || size + child.key.size() > kLongestPath) {
        continue;
      }
      path_.append(size > 0 ? "." : "").append(child.key);
      Visit(child, depth + 1, fields);
      path_.resize(size);
    }
    return;
  }
  const auto& [name, path] = Look();
  const Meaning& meaning = path.meaning;
  if (value.is_array()) {
    if (!path.has_lists) return;
    for (const Json& item : value.children) Visit(item, depth, fields);
    // An empty list of tags still shows that this is a post.
    if (!value.children.empty() || meaning.role != kTags) return;
  }
  if (meaning.role == kAttribute) {
    fields.attributes.emplace_back(meaning.attribute, &value);
  }
  if (meaning.role >= kAttribute || value.kind == Json::Kind::kBool) return;
  const bool text = meaning.role == kCaption || meaning.role == kTags;
  if (text && value.kind == Json::Kind::kNumber) return;
  JsonFields::Field& best = fields.best[meaning.role];
  // An empty caption or author gives way to the next best. An id does not.
  const auto order = [&](const Json& candidate, int rank) {
    return std::pair(
        (text || meaning.role == kAuthor) && candidate.text.empty(), rank);
  };
  if (best.value == nullptr ||
      order(value, meaning.rank) < order(*best.value, best.rank)) {
    best = {&value, meaning.rank, name};
    if (meaning.role == kTags) fields.tags.clear();
  }
  if (meaning.role == kTags && meaning.rank == best.rank) {
    fields.tags.push_back(&value);
  }
}

const std::pair<const std::string, FieldFinder::Path>& FieldFinder::Look() {
  const auto [entry, added] = paths_.try_emplace(path_);
  if (added) {
    const std::string key = KeyOf(path_);
    Path& path = entry->second;
    path.meaning = MeaningOf(path_, 0, options_);
    const auto leads_to = [&](Role role) {
      return FlagOf(role, options_).starts_with(path_ + ".");
    };
    path.has_lists = path.meaning.role == kTags || leads_to(kTags) ||
                     leads_to(kCaption) || key.ends_with("tags") ||
                     key.ends_with("captionedges") || key == "textextra";
  }
  return *entry;
}

}  // namespace himag::files
