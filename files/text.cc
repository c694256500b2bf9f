#include "files/text.h"

#include <unicode/bytestream.h>
#include <unicode/normalizer2.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "util/status.h"
#include "util/utf8.h"

namespace himag::files {
namespace {

constexpr size_t kNone = std::string_view::npos;

// Above any server's limit. It keeps a block of edges within one message.
constexpr size_t kLongestId = 64 << 10;

bool IsSpreadsheetError(std::string_view cell) {
  return cell.starts_with('#') &&
         IsOneOf(cell, "#N/A #NAME? #VALUE! #REF! #DIV/0! #NUM! #NULL!");
}

template <typename T>
std::optional<T> ParseWhole(std::string_view text) {
  T value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(end - text.size(), end, value);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return value;
}

// Whether `text` is like 1,234 or 12,345,678, with `mark` for the comma.
bool IsGrouped(std::string_view text, char mark) {
  if (text.starts_with('-')) text.remove_prefix(1);
  const size_t first = text.find(mark);
  if (first > 3 || !IsDigits(text.substr(0, first)) || text[0] == '0') {
    return false;
  }
  for (size_t at = first; at < text.size(); at += 4) {
    if (text[at] != mark || text.size() - at < 4 ||
        !IsDigits(text.substr(at + 1, 3))) {
      return false;
    }
  }
  return true;
}

std::optional<double> ParseWithMark(std::string_view text, char decimal_mark) {
  const size_t point = text.find(decimal_mark);
  std::string plain =
      absl::StrReplaceAll(std::string(text.substr(0, point)),
                          {{"\u00A0", " "}, {"\u202F", " "}, {"\u2212", "-"}});
  for (const char mark : {',', '.', ' ', '\''}) {
    if (IsGrouped(plain, mark)) std::erase(plain, mark);
  }
  if (point != kNone) plain.append(".").append(text.substr(point + 1));
  return ParseWhole<double>(plain);
}

// Whether `id` is like 1.79E+16. "1e5" may well be a hexadecimal id.
bool IsScientific(std::string_view id) {
  if (id.size() < 4 || !IsDigit(id[0]) || IsDigit(id[1])) return false;
  const size_t e = id.find_first_of("eE");
  if (e == kNone) return false;
  const bool fraction =
      e > 2 && (id[1] == '.' || id[1] == ',') && IsDigits(id.substr(2, e - 2));
  const bool sign = id.substr(e + 1).starts_with('+');
  return (fraction || (e == 1 && sign)) &&
         IsDigits(id.substr(e + (sign ? 2 : 1)));
}

}  // namespace

bool IsDigits(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, IsDigit);
}

bool IsOneOf(std::string_view word, std::string_view words) {
  if (word.empty() || Contains(word, " ")) return false;
  for (size_t at = words.find(word); at != kNone;
       at = words.find(word, at + 1)) {
    const size_t end = at + word.size();
    if ((at == 0 || words[at - 1] == ' ') &&
        (end == words.size() || words[end] == ' ')) {
      return true;
    }
  }
  return false;
}

std::string Lower(std::string_view text) {
  return absl::AsciiStrToLower({text.data(), text.size()});
}

std::string_view Trim(std::string_view text) {
  const auto blank = [](char byte) {
    return byte == ' ' || byte == '\0' || (byte >= '\t' && byte <= '\r');
  };
  while (!text.empty()) {
    if (text.front() > ' ' && text.back() > ' ' && IsAscii(text.front()) &&
        IsAscii(text.back())) {
      break;
    }
    const size_t size = text.size();
    if (blank(text.front())) text.remove_prefix(1);
    if (!text.empty() && blank(text.back())) text.remove_suffix(1);
    for (const std::string_view wide : {kNoBreakSpace, kByteOrderMark}) {
      if (text.starts_with(wide)) text.remove_prefix(wide.size());
      if (text.ends_with(wide)) text.remove_suffix(wide.size());
    }
    if (text.size() == size) break;
  }
  return text;
}

size_t AsciiPrefix(std::string_view text) {
  static_assert(std::endian::native == std::endian::little);
  constexpr size_t kWord = sizeof(uint64_t);
  if (text.size() < kWord) {
    return std::ranges::find_if_not(text, IsAscii) - text.begin();
  }
  for (size_t at = 0; at < text.size(); at += kWord) {
    at = std::min(at, text.size() - kWord);  // The last word may overlap.
    uint64_t word = 0;
    std::memcpy(&word, text.data() + at, kWord);
    word &= 0x8080808080808080;
    if (word != 0) return at + std::countr_zero(word) / 8;
  }
  return text.size();
}

void AppendCharacter(uint32_t character, std::string& out) {
  char bytes[U8_MAX_LENGTH];
  size_t size = 0;
  U8_APPEND_UNSAFE(bytes, size, character);  // NOLINT: ICU's macro.
  out.append(bytes, size);
}

bool IsUtf8(std::string_view text) {
  for (size_t at = AsciiPrefix(text); at < text.size();) {
    if (IsAscii(text[at])) {
      at += AsciiPrefix(text.substr(at));
    } else if (NextCharacter(text, at) < 0) {
      return false;
    }
  }
  return true;
}

void NormalizeToNfc(std::string& text) {
  if (AsciiPrefix(text) == text.size()) return;
  // The data is linked into ICU, so neither call can fail.
  UErrorCode error = U_ZERO_ERROR;
  std::string composed;
  icu::StringByteSink<std::string> sink(&composed);
  icu::Normalizer2::getNFCInstance(error)->normalizeUTF8(0, text, sink, nullptr,
                                                         error);
  text = std::move(composed);
}

bool IsNull(std::string_view cell) {
  if (cell.empty()) return true;
  constexpr std::string_view kFirstLetters = "nNu<\\#";
  if (cell.size() > 9 || std::ranges::count(kFirstLetters, cell[0]) == 0) {
    return false;
  }
  return IsSpreadsheetError(cell) ||
         IsOneOf(cell,
                 "null NULL None nan NaN NaT NA N/A n/a <NA> \\N undefined");
}

bool IsFormula(std::string_view text) {
  const size_t first = text.find_first_not_of("' ");
  if (first == kNone || !Contains("=+-@\t\r\n", text.substr(first, 1))) {
    return false;
  }
  return text[0] != '-' || !IsDigits(text.substr(1));
}

std::string_view StripFormulaGuard(std::string_view cell) {
  if (cell.starts_with('\'') && IsFormula(cell)) return cell.substr(1);
  if (cell.size() > 3 && cell.starts_with("=\"") && cell.ends_with('"')) {
    return cell.substr(2, cell.size() - 3);
  }
  return cell;
}

std::optional<int64_t> ParseInteger(std::string_view text) {
  return ParseWhole<int64_t>(text);
}

std::optional<double> ParseNumber(std::string_view text, char decimal_mark) {
  if (decimal_mark != ',') {
    if (const auto plain = ParseWhole<double>(text)) return plain;
  }
  if (text.starts_with('+')) text.remove_prefix(1);
  const bool percent = text.ends_with('%');
  if (percent) text = Trim(text.substr(0, text.size() - 1));
  if (text.empty() || !IsDigit(text.back()) || IsLetter(text[0])) return {};
  char mark = DecimalMarkOf(text);
  if (mark == 0) mark = decimal_mark;
  if (mark == 0 && Contains(text, ",")) return std::nullopt;
  const std::optional<double> value = ParseWithMark(text, mark ? mark : '.');
  return value && percent ? *value / 100 : value;
}

char DecimalMarkOf(std::string_view number) {
  const size_t last = number.find_last_of(".,");
  if (last == kNone) return 0;
  const char mark = number[last];
  if (!IsGrouped(number, mark)) return mark;
  if (number.find(mark) == last) return 0;
  return mark == '.' ? ',' : '.';
}

std::optional<std::string> WholeNumber(std::string_view text) {
  if (text.ends_with(".0") && IsDigits(text.substr(0, text.size() - 2))) {
    return std::string(text.substr(0, text.size() - 2));
  }
  // Programs write a small `e` and enough digits. Spreadsheets do neither.
  const std::optional<double> value = ParseWhole<double>(text);
  if (!Contains(text, "e+") || !value || *value != std::floor(*value) ||
      std::abs(*value) >= 1e15) {
    return std::nullopt;
  }
  return std::to_string(static_cast<int64_t>(*value));
}

std::optional<std::string> FaultOfId(std::string_view id) {
  if (id.empty()) return "is empty";
  if (id.size() > kLongestId) {
    return fmt::format("is longer than {} bytes", kLongestId);
  }
  if (!IsUtf8(id)) return fmt::format("{} is not valid UTF-8", Quoted(id));
  if (IsScientific(id) || IsSpreadsheetError(id)) {
    return fmt::format(
        "{} was damaged by a spreadsheet or by being stored as a number; "
        "export the file again with ids as text",
        Quoted(id));
  }
  return std::nullopt;
}

}  // namespace himag::files
