#include "engine/data/hashtags.h"

#include <unicode/uchar.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "engine/data/caption_parts.h"
#include "engine/data/tag_spelling.h"
#include "util/utf8.h"

namespace himag {
namespace {

void IgnoreText(std::string_view /*text*/) {}

bool HasBlank(std::string_view text) {
  for (size_t at = 0; at < text.size();) {
    if (u_isUWhiteSpace(NextCharacter(text, at)) != 0) return true;
  }
  return false;
}

// The size of the comma, semicolon or bar that `text` starts with, or 0.
size_t SeparatorSize(std::string_view text) {
  if (text[0] == ',' || text[0] == ';' || text[0] == '|') return 1;
  if (absl::ascii_isascii(text[0])) return 0;
  for (const std::string_view wide : {"，", "、"}) {
    if (text.starts_with(wide)) return wide.size();
  }
  return 0;
}

bool HasHash(std::string_view text) {
  return text.find('#') != text.npos || text.find(kWideHash) != text.npos;
}

// Reads what stands between two separators of an item.
void ScanPiece(std::string_view piece, TagSink sink) {
  while (!piece.empty() && absl::ascii_isspace(piece[0]))
    piece.remove_prefix(1);
  while (!piece.empty() && absl::ascii_isspace(piece.back()))
    piece.remove_suffix(1);
  if (!HasHash(piece)) return JoinWords(piece, sink);
  if (piece[0] == '#' && !HasHash(piece.substr(1)) && HasBlank(piece)) {
    return JoinWords(piece.substr(1), sink);
  }
  SpellTag(piece.substr(0, EndOfTag(piece, 0)), sink);
  SplitAtHashtags(piece, sink, IgnoreText);
}

}  // namespace

void ScanCaption(std::string_view caption, TagSink sink) {
  SplitCaption(caption, sink, IgnoreText);
}

void ScanTag(std::string_view item, TagSink sink) {
  size_t begin = 0;
  for (size_t at = 0; at < item.size();) {
    const size_t separator = SeparatorSize(item.substr(at));
    if (separator > 0) {
      ScanPiece(item.substr(begin, at - begin), sink);
      begin = at + separator;
    }
    at += std::max<size_t>(separator, 1);
  }
  ScanPiece(item.substr(begin), sink);
}

std::vector<std::string> TagsOf(std::span<const std::string> items,
                                std::string_view caption) {
  std::vector<std::string> tags;
  const auto add = [&](std::string_view tag) { tags.emplace_back(tag); };
  for (const std::string& item : items) ScanTag(item, add);
  if (items.empty()) ScanCaption(caption, add);
  std::ranges::sort(tags);
  tags.erase(std::unique(tags.begin(), tags.end()), tags.end());
  return tags;
}

}  // namespace himag
