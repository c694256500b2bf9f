#include "files/json/json_posts.h"

#include <optional>

#include "files/text.h"
#include "util/utf8.h"

namespace himag::files {
namespace {

constexpr size_t kSampledPosts = 300;
constexpr size_t kSampledPostBytes = 4 << 20;
constexpr size_t kMostFields = 5000;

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

// A vector as a cell would hold it. What is no number stays none.
std::string VectorCellOf(const Json& value) {
  if (value.is_scalar()) return value.text;
  if (value.is_object()) return "an object";
  std::string cell = "[";
  for (const Json& item : value.children) {
    if (cell.size() > 1) cell += ',';
    cell += item.is_scalar() && item.text.empty() ? "null" : VectorCellOf(item);
  }
  return cell + "]";
}

std::string CellOf(const Json& value, const Meaning& meaning) {
  if (meaning.vector) return VectorCellOf(value);
  const Role role = meaning.role;
  if (role == kId) {
    std::string digits;
    return std::string(IdOf(value, digits));
  }
  std::string text = TextOf(value);
  return role == kCaption ? Repaired(text).value_or(text) : text;
}

}  // namespace

absl::Status JsonPosts::Add(const JsonFields& fields) {
  Record record = Flatten(fields);
  record.number = reading_.record_count();
  reading_.CountRecord();
  if (settled_) return Send(record);
  for (const auto& cell : record.cells) {
    sample_bytes_ += sizeof(cell) + cell.second.size();
  }
  sample_.push_back(std::move(record));
  const bool full =
      sample_.size() == kSampledPosts || sample_bytes_ >= kSampledPostBytes;
  return full ? Settle() : absl::OkStatus();
}

absl::Status JsonPosts::Settle() {
  if (std::exchange(settled_, true)) return absl::OkStatus();
  for (size_t index = 0; index < sample_.size(); ++index) {
    for (const auto& [field, text] : sample_[index].cells) {
      choice_.Observe(field, index, text);
    }
  }
  choice_.Settle();
  posts_.Adopt(choice_);
  for (const Record& record : sample_) RETURN_IF_ERROR(Send(record));
  sample_.clear();
  return absl::OkStatus();
}

JsonPosts::Record JsonPosts::Flatten(const JsonFields& fields) {
  Record record{fields.object->line, fields.object->key};
  for (const auto& [json, path, in_list] : fields.values) {
    auto known =
        indexes_.find(absl::string_view(path->name.data(), path->name.size()));
    if (known == indexes_.end()) {
      if (indexes_.size() == kMostFields) continue;
      Meaning meaning = path->meaning;
      meaning.indexed = in_list;
      const std::string name(path->name);
      known = indexes_.emplace(name, choice_.Add(name, meaning)).first;
    }
    const Field& field = choice_.fields()[known->second];
    if (settled_ && !field.usable) continue;
    record.cells.emplace_back(known->second, CellOf(*json, field.meaning));
    // An item of a list is one tag, as is the name of an object in one.
    record.phrases |= field.meaning.role == kTags && in_list;
  }
  return record;
}

absl::Status JsonPosts::Send(const Record& record) {
  cells_.clear();
  for (const auto& [field, text] : record.cells)
    cells_.push_back({field, text});
  PostFields& post = assembler_.Assemble(record.line, cells_);
  post.phrases = record.phrases;
  post.record = record.number;
  if (post.id) {
    needs_id_ |= choice_.fields()[*choice_.Best(kId)].meaning.listed;
  } else if (IsDigits(record.key) && record.key.size() > 8) {
    post.id = record.key;  // Shorter keys may be numbers of rows.
  } else if (needs_id_) {
    post.id = "";
  }
  return posts_.Add(post);
}

}  // namespace himag::files
