#include "engine/data/hashtags.h"

#include <unicode/bytestream.h>
#include <unicode/normalizer2.h>
#include <unicode/uchar.h>

#include <algorithm>
#include <cstdint>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "util/utf8.h"

namespace himag {
namespace {

constexpr std::string_view kWideHash = "＃";
constexpr UChar32 kNonJoiner = 0x200C;

bool HasCategory(UChar32 character, uint32_t categories) {
  return character >= 0 && (U_GET_GC_MASK(character) & categories) != 0;
}

// Marks that turn the character before them into an emoji.
bool IsEmojiMark(UChar32 character) {
  return character == 0xFE0E || character == 0xFE0F || character == 0x20E3;
}

bool IsTagCharacter(UChar32 character) {
  return character == kNonJoiner ||
         (HasCategory(character, U_GC_L_MASK | U_GC_M_MASK | U_GC_ND_MASK) &&
          !IsEmojiMark(character));
}

std::string Fold(std::string_view tag) {
  UErrorCode error = U_ZERO_ERROR;
  // The data is linked into ICU, so neither call can fail.
  const icu::Normalizer2* folder =
      icu::Normalizer2::getNFKCCasefoldInstance(error);
  std::string folded;
  icu::StringByteSink<std::string> sink(&folded);
  folder->normalizeUTF8(0, {tag.data(), static_cast<int32_t>(tag.size())}, sink,
                        nullptr, error);
  // `İ` folds to `i` with a combining dot.
  absl::StrReplaceAll({{"i\u0307", "i"}}, &folded);
  return folded;
}

// Passes on the tag that starts at `begin`, if any, and returns where it ends.
size_t ReadTag(std::string_view text, size_t begin, TagSink sink) {
  bool letter = false;
  bool upper = false;
  bool ascii = true;
  size_t end = begin;
  while (end < text.size()) {
    const auto byte = static_cast<unsigned char>(text[end]);
    if (byte < 0x80) {
      if (!absl::ascii_isalnum(byte) && byte != '_') break;
      letter |= absl::ascii_isalpha(byte);
      upper |= absl::ascii_isupper(byte);
      ++end;
      continue;
    }
    size_t next = end;
    const UChar32 character = NextCharacter(text, next);
    if (!IsTagCharacter(character)) break;
    letter |= HasCategory(character, U_GC_L_MASK);
    ascii = false;
    end = next;
  }
  if (!letter) return end;
  const std::string_view tag = text.substr(begin, end - begin);
  if (ascii && !upper) {
    sink(tag);
  } else if (ascii) {
    sink(absl::AsciiStrToLower({tag.data(), tag.size()}));
  } else if (const std::string folded = Fold(tag); !folded.empty()) {
    sink(folded);
  }
  return end;
}

// Whether `text` has "://" or "www." at `at`, as part of a URL.
bool IsUrlAt(std::string_view text, size_t at) {
  const bool after_word = at > 0 && absl::ascii_isalnum(text[at - 1]);
  const absl::string_view rest(text.data() + at, text.size() - at);
  if (text[at] == ':') return after_word && absl::StartsWith(rest, "://");
  return !after_word && rest.size() > 4 && absl::ascii_isalnum(rest[4]) &&
         absl::StartsWithIgnoreCase(rest, "www.");
}

size_t EndOfWord(std::string_view text, size_t at) {
  for (size_t next = at; at < text.size(); at = next) {
    if (u_isUWhiteSpace(NextCharacter(text, next)) != 0) break;
  }
  return at;
}

// Whether the `#` at `at` is that of an entity such as "&#x27;".
bool IsEntityAt(std::string_view text, size_t at) {
  if (at == 0 || text[at - 1] != '&' || at + 1 == text.size() ||
      absl::ascii_tolower(text[at + 1]) != 'x') {
    return false;  // A decimal entity has no letter, so is no tag anyway.
  }
  size_t end = at + 2;
  while (end < text.size() && absl::ascii_isxdigit(text[end])) ++end;
  return end > at + 2 && end < text.size() && text[end] == ';';
}

void ScanFrom(std::string_view text, size_t at, TagSink sink) {
  while (at < text.size()) {
    const char byte = text[at];
    if (byte == '#' && !IsEntityAt(text, at)) {
      at = ReadTag(text, at + 1, sink);
    } else if (byte == kWideHash[0] && text.substr(at).starts_with(kWideHash)) {
      at = ReadTag(text, at + kWideHash.size(), sink);
    } else if ((byte == ':' || byte == 'w' || byte == 'W') &&
               IsUrlAt(text, at)) {
      at = EndOfWord(text, at);
    } else {
      ++at;
    }
  }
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

// Passes on `words` as one tag, without the blanks and punctuation in them.
// Words that start with a symbol, such as "@ada", are no tag.
void JoinWords(std::string_view words, TagSink sink) {
  const auto is_plain = [](char byte) { return absl::ascii_isalnum(byte); };
  if (std::ranges::all_of(words, is_plain)) {  // Most are, and need no copy.
    ReadTag(words, 0, sink);
    return;
  }
  std::string tag;
  for (size_t at = 0, next = 0; at < words.size(); at = next) {
    const UChar32 character = NextCharacter(words, next);
    if (character == '_' || IsTagCharacter(character)) {
      tag += words.substr(at, next - at);
    } else if (at == 0) {
      return;
    }
  }
  ReadTag(tag, 0, sink);
}

// Reads what stands between two separators of an item.
void ScanPiece(std::string_view piece, TagSink sink) {
  while (!piece.empty() && absl::ascii_isspace(piece[0]))
    piece.remove_prefix(1);
  while (!piece.empty() && absl::ascii_isspace(piece.back()))
    piece.remove_suffix(1);
  if (!HasHash(piece)) return JoinWords(piece, sink);
  if (piece[0] == '#' && !HasHash(piece.substr(1)) &&
      EndOfWord(piece, 0) < piece.size()) {
    return JoinWords(piece.substr(1), sink);
  }
  ScanFrom(piece, ReadTag(piece, 0, sink), sink);
}

}  // namespace

void ScanCaption(std::string_view caption, TagSink sink) {
  ScanFrom(caption, 0, sink);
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
