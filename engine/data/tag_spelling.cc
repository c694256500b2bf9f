#include "engine/data/tag_spelling.h"

#include <unicode/bytestream.h>
#include <unicode/normalizer2.h>
#include <unicode/uchar.h>

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "util/utf8.h"

namespace himag {
namespace {

bool HasCategory(UChar32 character, uint32_t categories) {
  return character >= 0 && (U_GET_GC_MASK(character) & categories) != 0;
}

// Marks that turn the character before them into an emoji.
bool IsEmojiMark(UChar32 character) {
  return character == 0xFE0E || character == 0xFE0F || character == 0x20E3;
}

// The signs that X allows in a hashtag, and those of Unicode's UAX 31 for the
// middle of a word but for the punctuation of English.
bool IsJoiner(UChar32 character) {
  constexpr std::u32string_view kJoiners =
      U"\u00AD\u200D\u2060"        // Invisible, and lost in folding.
      U"\u00B7\u2027\u30FB\uFF65"  // Middle dots.
      U"\u058A\u05BE\u05F3\u05F4"  // Armenian and Hebrew.
      U"\u0F0B\u0F0C\uA67E"        // Tibetan and Cyrillic.
      U"\u3003\u301C\uFF5E\u30A0\u309B\u309C";  // Japanese.
  return kJoiners.find(static_cast<char32_t>(character)) != kJoiners.npos;
}

std::string Fold(std::string_view tag) {
  // Folding would make a `~` or a blank of these joiners, and so end the tag.
  std::string plain(tag);
  if (tag.find_first_of("\xE3\xEF") != tag.npos) {  // Their first bytes.
    absl::StrReplaceAll(
        {{"\uFF5E", "\u301C"}, {"\u309B", "\u3099"}, {"\u309C", "\u309A"}},
        &plain);
  }
  UErrorCode error = U_ZERO_ERROR;
  // The data is linked into ICU, so neither call can fail.
  const icu::Normalizer2* folder =
      icu::Normalizer2::getNFKCCasefoldInstance(error);
  std::string folded;
  icu::StringByteSink<std::string> sink(&folded);
  folder->normalizeUTF8(0, plain, sink, nullptr, error);
  // `İ` folds to `i` with a combining dot.
  absl::StrReplaceAll({{"i\u0307", "i"}}, &folded);
  return folded;
}

bool HasLetter(std::string_view tag) {
  for (size_t at = 0; at < tag.size();) {
    if (HasCategory(NextCharacter(tag, at), U_GC_L_MASK)) return true;
  }
  return false;
}

}  // namespace

bool IsTagCharacter(int32_t character) {
  constexpr UChar32 kNonJoiner = 0x200C;
  return character == kNonJoiner ||
         (HasCategory(character, U_GC_L_MASK | U_GC_M_MASK | U_GC_ND_MASK) &&
          !IsEmojiMark(character));
}

size_t EndOfTag(std::string_view text, size_t begin) {
  size_t end = begin;
  for (size_t at = begin; at < text.size();) {
    const char byte = text[at];
    if (absl::ascii_isalnum(byte) || byte == '_') {
      end = ++at;
      continue;
    }
    if (absl::ascii_isascii(byte)) break;
    const bool follows_letter = at == end && at > begin;
    const UChar32 character = NextCharacter(text, at);
    if (IsTagCharacter(character)) {
      end = at;
    } else if (!follows_letter || !IsJoiner(character)) {
      break;
    }
  }
  return end;
}

void SpellTag(std::string_view tag, TagSink sink) {
  bool lower = false;
  bool upper = false;
  bool ascii = true;
  for (const char byte : tag) {
    lower |= absl::ascii_islower(byte);
    upper |= absl::ascii_isupper(byte);
    ascii &= absl::ascii_isascii(byte);
  }
  if (ascii && upper) {
    sink(absl::AsciiStrToLower({tag.data(), tag.size()}));
  } else if (ascii && lower) {
    sink(tag);
  } else if (!ascii && HasLetter(tag)) {
    if (const std::string folded = Fold(tag); !folded.empty()) sink(folded);
  }
}

void JoinWords(std::string_view words, TagSink sink) {
  size_t at = EndOfTag(words, 0);
  if (at == 0) return;
  if (at == words.size()) return SpellTag(words, sink);  // Most need no copy.
  std::string tag(words.substr(0, at));
  while (at < words.size()) {
    NextCharacter(words, at);
    const size_t end = EndOfTag(words, at);
    tag += words.substr(at, end - at);
    at = end;
  }
  SpellTag(tag, sink);
}

}  // namespace himag
