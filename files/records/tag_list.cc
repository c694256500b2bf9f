#include "files/records/tag_list.h"

#include <unicode/unistr.h>

#include <algorithm>
#include <string>

#include "files/text.h"

namespace himag::files {
namespace {

using AddItem = absl::FunctionRef<void(std::string_view item)>;

size_t SeparatorSize(std::string_view text) {
  for (const std::string_view wide : {"\u00A0", "\u3000", "，", "、"}) {
    if (text.starts_with(wide)) return wide.size();
  }
  return Contains(" \t\r\n,;|[]{}()\"", text.substr(0, 1)) ? 1 : 0;
}

void SplitPlain(std::string_view text, AddItem add) {
  size_t begin = 0;
  for (size_t at = 0; at < text.size();) {
    const size_t separator = SeparatorSize(text.substr(at));
    if (separator > 0 && at > begin) add(text.substr(begin, at - begin));
    at += std::max<size_t>(separator, 1);
    if (separator > 0) begin = at;
  }
  if (begin < text.size()) add(text.substr(begin));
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

void SplitTags(std::string_view cell, AddItem add) {
  if (IsNull(cell) || cell == "character(0)" || cell == "set()") return;
  if (cell[0] == '#') {
    const auto has = [&](char byte) { return cell.find(byte) != cell.npos; };
    if (!has(',') && !has(';') && !has('|')) {
      // The server would join the words after a single hashtag to it.
      const bool single =
          cell.find('#', 1) == cell.npos && !Contains(cell, "＃");
      return add(single ? cell.substr(0, cell.find_first_of(" \t\r\n")) : cell);
    }
  }
  if (cell.starts_with("c(")) cell.remove_prefix(1);
  const size_t first = cell.find_first_not_of("[{( \n");
  std::string_view start = cell.substr(std::min(first, cell.size()));
  if (start.starts_with("u'")) start.remove_prefix(1);  // Python 2.
  if (start.starts_with('\'') || start.starts_with('"')) {
    return SplitQuoted(start, add);
  }
  SplitPlain(cell, add);
}

}  // namespace himag::files
