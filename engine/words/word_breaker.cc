#include "engine/words/word_breaker.h"

#include <unicode/brkiter.h>
#include <unicode/uchar.h>
#include <unicode/utext.h>

#include <cstdint>
#include <new>

#include "absl/strings/ascii.h"
#include "engine/data/caption_parts.h"
#include "engine/data/tag_spelling.h"
#include "util/utf8.h"

namespace himag {
namespace {

// Letters, marks, digits and `_` in a row.
struct LetterRun {
  size_t end;
  bool plain = true;   // ICU would not break it.
  bool normal = true;  // It has only the letters from a to z.
};

// Whether no word ends between `character` and a letter or digit before it.
// That holds in the alphabets whose words are parted by blanks.
bool IsPlainCharacter(UChar32 character, bool starts_run) {
  constexpr UChar32 kThai = 0x0E00;
  const bool latin_or_greek = character >= 0x1E00 && character < 0x2000;
  if (character >= kThai && !latin_or_greek) return false;
  const int32_t kind = u_getIntPropertyValue(character, UCHAR_WORD_BREAK);
  return kind == U_WB_ALETTER || kind == U_WB_HEBREW_LETTER ||
         kind == U_WB_NUMERIC || (kind == U_WB_EXTEND && !starts_run);
}

LetterRun ReadLetterRun(std::string_view text, size_t begin) {
  LetterRun run{begin};
  while (run.end < text.size()) {
    const char byte = text[run.end];
    size_t next = run.end + 1;
    if (byte < 'a' || byte > 'z') {
      if (absl::ascii_isascii(byte)) {
        if (!absl::ascii_isalnum(byte) && byte != '_') break;
      } else {
        next = run.end;
        const UChar32 character = NextCharacter(text, next);
        if (!IsTagCharacter(character)) break;
        run.plain = run.plain && IsPlainCharacter(character, run.end == begin);
      }
      run.normal = false;
    }
    run.end = next;
  }
  return run;
}

// Where the handle or the host that goes on at `at` ends.
size_t EndOfHandle(std::string_view text, size_t at) {
  while (true) {
    const size_t end = ReadLetterRun(text, at).end;
    if (end == at || end == text.size()) return end;
    if (text[end] != '.' && text[end] != '-') return end;
    at = end + 1;
  }
}

// Where the mail address ends whose name goes on at `at`, or `at` if there is
// none.
size_t EndOfMailAddress(std::string_view text, size_t at) {
  constexpr size_t kLongestName = 64;
  size_t sign = at;
  while (sign < text.size() && sign - at < kLongestName &&
         (absl::ascii_isalnum(text[sign]) || text[sign] == '.' ||
          text[sign] == '_' || text[sign] == '-' || text[sign] == '+')) {
    ++sign;
  }
  if (sign == text.size() || text[sign] != '@') return at;
  const size_t host = sign + 1;
  size_t dot = host;
  while (dot < text.size() &&
         (absl::ascii_isalnum(text[dot]) || text[dot] == '-')) {
    ++dot;
  }
  const bool has_domain = dot > host && dot + 1 < text.size() &&
                          text[dot] == '.' &&
                          absl::ascii_isalpha(text[dot + 1]);
  return has_domain ? EndOfHandle(text, host) : at;
}

// Whether a host such as "example.com" goes on at `at`, and a path follows it.
bool IsInBareLink(std::string_view text, size_t at) {
  constexpr size_t kLongestHost = 64;
  text = text.substr(0, at + kLongestHost);
  while (at < text.size() && (absl::ascii_isalnum(text[at]) ||
                              text[at] == '.' || text[at] == '-')) {
    ++at;
  }
  return IsSlashAfterHost(text, at);
}

// If the run from `begin` to `end` starts a link, a mail address or an HTML
// entity: where that ends. Otherwise `end`.
size_t EndOfMarkup(std::string_view text, size_t begin, size_t end) {
  if (end == text.size() || text[end] == ' ') return end;
  const std::string_view run = text.substr(begin, end - begin);
  const std::string_view before = text.substr(0, begin);
  const std::string_view after = text.substr(end);
  if (after.starts_with("://")) return EndOfLink(text, end);
  if (after[0] == '.' && (run == "www" || run == "WWW" || run == "Www"))
    return EndOfLink(text, end);
  if (IsInBareLink(text, end)) return EndOfLink(text, end);
  if (after[0] == ';' && (before.ends_with('&') || before.ends_with("&#")))
    return end + 1;
  return absl::ascii_isalnum(run[0]) ? EndOfMailAddress(text, end) : end;
}

// What stands in `run` before a link's scheme, as in "見てhttps".
std::string_view WithoutScheme(std::string_view run) {
  while (!run.empty() && absl::ascii_isalnum(run.back())) run.remove_suffix(1);
  return run;
}

}  // namespace

class WordBreaker::Icu {
 public:
  Icu() {
    UErrorCode error = U_ZERO_ERROR;
    iterator_.reset(
        icu::BreakIterator::createWordInstance(icu::Locale::getRoot(), error));
    // The data is linked into ICU, so only memory can be lacking.
    if (iterator_ == nullptr) throw std::bad_alloc();
  }

  void Break(std::string_view run, TagSink sink) {
    UErrorCode error = U_ZERO_ERROR;
    const icu::LocalUTextPointer text(utext_openUTF8(
        nullptr, run.data(), static_cast<int64_t>(run.size()), &error));
    iterator_->setText(text.getAlias(), error);
    if (U_FAILURE(error) != 0) throw std::bad_alloc();
    int32_t begin = 0;
    for (int32_t end = iterator_->next(); end != icu::BreakIterator::DONE;
         end = iterator_->next()) {
      ScanTag(run.substr(begin, end - begin), sink);
      begin = end;
    }
  }

 private:
  std::unique_ptr<icu::BreakIterator> iterator_;
};

bool IsSingleLetter(std::string_view word) {
  if (word.size() <= 1) return true;
  size_t end = 0;
  const UChar32 character = NextCharacter(word, end);
  if (end < word.size()) return false;
  const bool hangul = character >= 0xAC00 && character <= 0xD7A3;
  return !hangul && u_hasBinaryProperty(character, UCHAR_IDEOGRAPHIC) == 0;
}

WordBreaker::WordBreaker(bool skip_plain_runs)
    : skip_plain_runs_(skip_plain_runs) {}

WordBreaker::~WordBreaker() = default;

void WordBreaker::Scan(std::string_view caption, size_t limit, TagSink sink) {
  size_t count = 0;
  const auto pass_on = [&](std::string_view word) {
    if (count == limit || IsSingleLetter(word)) return;
    ++count;
    sink(word);
  };
  const auto pass_on_run = [&](std::string_view letters, const LetterRun& run) {
    if (skip_plain_runs_ && run.normal) {
      pass_on(letters);
    } else if (skip_plain_runs_ && run.plain) {
      SpellTag(letters, pass_on);
    } else {
      if (icu_ == nullptr) icu_ = std::make_unique<Icu>();
      icu_->Break(letters, pass_on);
    }
  };
  SplitCaption(caption, pass_on, [&](std::string_view text) {
    constexpr UChar32 kWideAtSign = 0xFF20;
    size_t at = 0;
    while (at < text.size() && count < limit) {
      if (text[at] == ' ') {
        ++at;
        continue;
      }
      const LetterRun run = ReadLetterRun(text, at);
      if (run.end == at) {
        const UChar32 sign = NextCharacter(text, at);
        if (sign == '@' || sign == kWideAtSign) at = EndOfHandle(text, at);
        continue;
      }
      const std::string_view letters = text.substr(at, run.end - at);
      at = EndOfMarkup(text, at, run.end);
      if (at == run.end) {
        pass_on_run(letters, run);
      } else if (!run.plain) {
        pass_on_run(WithoutScheme(letters), run);
      }
    }
  });
}

}  // namespace himag
