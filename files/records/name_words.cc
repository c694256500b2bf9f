#include "files/records/name_words.h"

#include <unicode/normalizer2.h>
#include <unicode/uchar.h>
#include <unicode/unistr.h>

#include <utility>

#include "files/text.h"
#include "util/utf8.h"

namespace himag::files {
namespace {

enum class Glyph { kGap, kSmall, kCapital, kDigit, kEastAsian };

Glyph GlyphOf(int32_t character) {
  constexpr int32_t kFirstEastAsian = 0x3000;
  if (character >= 'a' && character <= 'z') return Glyph::kSmall;
  if (character < 0 || !u_isalnum(character)) return Glyph::kGap;
  if (u_isdigit(character)) return Glyph::kDigit;
  if (character >= kFirstEastAsian) return Glyph::kEastAsian;
  return u_isupper(character) ? Glyph::kCapital : Glyph::kSmall;
}

// Also turns wide letters and brackets into plain ones.
std::string WithoutAccents(std::string_view text) {
  // The data is linked into ICU, so no call can fail.
  UErrorCode error = U_ZERO_ERROR;
  const icu::UnicodeString apart =
      icu::Normalizer2::getNFKDInstance(error)->normalize(
          icu::UnicodeString::fromUTF8(text), error);
  icu::UnicodeString bare;
  for (int32_t at = 0; at < apart.length(); ++at) {
    if (u_charType(apart[at]) != U_NON_SPACING_MARK) bare.append(apart[at]);
  }
  std::string plain;
  bare.toUTF8String(plain);
  NormalizeToNfc(plain);  // Joins Korean syllables again.
  return plain;
}

NameStep CutStep(std::string_view text) {
  NameStep step;
  Glyph last = Glyph::kGap;
  for (size_t at = 0; at < text.size();) {
    const int32_t character = NextCharacter(text, at);
    const Glyph glyph = GlyphOf(character);
    if (glyph != Glyph::kGap) {
      const bool goes_on =
          glyph == last || (glyph == Glyph::kSmall && last == Glyph::kCapital);
      if (last == Glyph::kGap && !step.words.empty()) step.spelling += '_';
      if (!goes_on) step.words.emplace_back();
      const int32_t small = u_tolower(character);
      AppendCharacter(small, step.words.back());
      AppendCharacter(small, step.spelling);
    }
    last = glyph;
  }
  return step;
}

}  // namespace

NameWords WordsOfName(std::string_view name) {
  std::string plain;
  if (AsciiPrefix(name) < name.size()) name = plain = WithoutAccents(name);
  NameWords cut;
  if (const size_t open = name.rfind('(');
      name.ends_with(')') && open != std::string_view::npos) {
    cut.remark = CutStep(name.substr(open)).words;
    name = name.substr(0, open);
  }
  while (!name.empty()) {
    const std::string_view text = name.substr(0, name.find_first_of("./["));
    NameStep step = CutStep(text);
    if (!cut.steps.empty() && IsDigits(step.spelling)) {
      cut.indexed = true;
    } else if (!step.words.empty()) {
      cut.steps.push_back(std::move(step));
    }
    name.remove_prefix(std::min(text.size() + 1, name.size()));
  }
  return cut;
}

std::string KeyOf(std::string_view name) {
  std::string key;
  for (const NameStep& step : WordsOfName(name).steps) {
    for (const std::string& word : step.words) key += word;
  }
  return key;
}

}  // namespace himag::files
