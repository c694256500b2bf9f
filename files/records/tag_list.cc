#include "files/records/tag_list.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <string>
#include <vector>

#include "files/text.h"

namespace himag::files {
namespace {

using AddItem = absl::FunctionRef<void(std::string_view item)>;

// The size of the comma, semicolon or bar that `text` starts with, or 0.
size_t ListMarkSize(std::string_view text) {
  if (text[0] == ',' || text[0] == ';' || text[0] == '|') return 1;
  if (IsAscii(text[0])) return 0;
  for (const std::string_view wide : {"，", "、"}) {
    if (text.starts_with(wide)) return wide.size();
  }
  return 0;
}

// The size of the blank, bracket or quotation mark that `text` starts with.
size_t GapSize(std::string_view text) {
  for (const std::string_view wide : {"\u00A0", "\u3000"}) {
    if (text.starts_with(wide)) return wide.size();
  }
  return Contains(" \t\r\n[]{}()\"", text.substr(0, 1)) ? 1 : 0;
}

// The parts of `text` that are not empty, between the marks that `size_of`
// finds.
std::vector<std::string_view> PartsBetween(
    std::string_view text, size_t (*size_of)(std::string_view)) {
  std::vector<std::string_view> parts;
  size_t begin = 0;
  for (size_t at = 0; at < text.size();) {
    const size_t mark = size_of(text.substr(at));
    if (mark > 0 && at > begin) parts.push_back(text.substr(begin, at - begin));
    at += std::max<size_t>(mark, 1);
    if (mark > 0) begin = at;
  }
  if (begin < text.size()) parts.push_back(text.substr(begin));
  return parts;
}

bool StartsWithSign(std::string_view word) {
  return word[0] == '#' || word[0] == '@' || word.starts_with("＃");
}

void SplitPlain(std::string_view text, bool phrases, AddItem add) {
  const std::vector<std::string_view> parts = PartsBetween(text, ListMarkSize);
  for (const std::string_view part : parts) {
    const std::vector<std::string_view> words = PartsBetween(part, GapSize);
    if ((phrases || parts.size() > 1) && words.size() > 1 &&
        std::none_of(words.begin() + 1, words.end(), StartsWithSign)) {
      add(fmt::format("{}", fmt::join(words, " ")));
    } else {
      for (const std::string_view word : words) add(word);
    }
  }
}

// Whether `cell` only says that there are no tags, as "[none]" and "-" do.
bool IsPlaceholder(std::string_view cell) {
  constexpr size_t kLongest = 24;
  if (IsNull(cell) || cell == "character(0)" || cell == "set()") return true;
  if (cell[0] == '#' || cell.size() > kLongest) return false;
  if (IsOneOf(cell, "– —")) return true;
  std::string word = Lower(cell);
  std::erase_if(word,
                [](char byte) { return Contains("[]()<>-. ", {&byte, 1}); });
  return word.empty() ||
         IsOneOf(word,
                 "none null n/a notset notags nohashtag nohashtags "
                 "nohashtagsfound notagsfound") ||
         (!IsLetter(cell[0]) &&
          IsOneOf(word, "nan na nil empty blank undefined"));
}

void AddUnescaped(std::string_view item, AddItem add) {
  if (!Contains(item, "\\")) return add(item);
  // ICU knows the escapes of both JSON and Python.
  std::string plain;
  icu::UnicodeString::fromUTF8(item).unescape().toUTF8String(plain);
  add(plain.empty() ? item : plain);
}

// Passes on each quoted string. Of [{'text': 'tea', 'url': '...'}], that is
// only the value under a key that names a tag.
void SplitQuoted(std::string_view text, AddItem add) {
  bool wanted = true;
  size_t open = 0;
  while ((open = text.find_first_of("\"'")) != std::string_view::npos) {
    size_t close = open + 1;
    while (close < text.size() && text[close] != text[open]) {
      close += text[close] == '\\' ? 2 : 1;
    }
    const std::string_view item = text.substr(open + 1, close - open - 1);
    text = Trim(text.substr(std::min(close + 1, text.size())));
    if (text.starts_with(':')) {
      wanted = IsOneOf(item, "text tag name hashtag hashtags hashtagName");
    } else if (wanted && !item.empty()) {
      AddUnescaped(item, add);
    }
  }
}

}  // namespace

void SplitTags(std::string_view cell, AddItem add, bool phrases) {
  if (IsPlaceholder(cell)) return;
  if (cell[0] == '#') {
    const auto has = [&](char byte) { return cell.find(byte) != cell.npos; };
    if (!has(',') && !has(';') && !has('|')) {
      // The server would join the words after a single hashtag to it.
      const bool single =
          !phrases && cell.find('#', 1) == cell.npos && !Contains(cell, "＃");
      return add(single ? cell.substr(0, cell.find_first_of(" \t\r\n")) : cell);
    }
  }
  if (cell.starts_with("c(")) cell.remove_prefix(1);
  const size_t first = cell.find_first_not_of("[{( \n");
  std::string_view start = cell.substr(std::min(first, cell.size()));
  if (start.starts_with("u'")) start.remove_prefix(1);  // Python 2.
  // PostgreSQL quotes only some items, as in {"ice cream",tea}.
  if (cell.starts_with("{\"") && cell.find_first_of(":\\") == cell.npos) {
    return SplitPlain(cell, /*phrases=*/true, add);
  }
  if (start.starts_with('\'') || start.starts_with('"')) {
    return SplitQuoted(start, add);
  }
  SplitPlain(cell, phrases, add);
}

}  // namespace himag::files
