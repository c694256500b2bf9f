#include "files/records/looks.h"

#include <algorithm>
#include <optional>

#include "files/records/name_words.h"
#include "files/records/times.h"
#include "files/text.h"
#include "util/counts.h"

namespace himag::files {
namespace {

bool HasBlank(std::string_view text) {
  return text.find_first_of(" \t\r\n") != std::string_view::npos;
}

bool IsAnyLetter(char byte) { return IsLetter(byte) || !IsAscii(byte); }

bool HasScheme(std::string_view text) {
  return text.starts_with("https://") || text.starts_with("http://");
}

// The first hashtag of `text`, or nothing. `text` keeps what follows it.
std::string_view TakeHashtag(std::string_view& text) {
  for (size_t at = text.find('#'); at != std::string_view::npos;
       at = text.find('#', at + 1)) {
    size_t end = at + 1;
    while (end < text.size() &&
           (IsAnyLetter(text[end]) || IsDigit(text[end]) || text[end] == '_')) {
      ++end;
    }
    const std::string_view tag = text.substr(at, end - at);
    const bool in_link = at > 0 && (text[at - 1] == '/' || text[at - 1] == '&');
    if (!in_link && std::ranges::any_of(tag, IsAnyLetter)) {
      text.remove_prefix(end);
      return tag;
    }
  }
  return {};
}

}  // namespace

std::vector<std::string_view> RoughHashtags(std::string_view text) {
  std::vector<std::string_view> tags;
  for (auto tag = TakeHashtag(text); !tag.empty(); tag = TakeHashtag(text)) {
    tags.push_back(tag);
  }
  return tags;
}

bool HasHashtag(std::string_view text) {
  const std::string_view whole = text;
  return !TakeHashtag(text).empty() && !IsBareLink(whole);
}

bool IsProse(std::string_view text) {
  constexpr size_t kShortestEastAsian = 24;  // Eight letters.
  if (text.starts_with('{') || text.starts_with("[{")) return false;
  return HasHashtag(text) ||
         (IsEastAsian(text) && text.size() >= kShortestEastAsian) ||
         (std::ranges::count(text, ' ') >= 3 && !IsDate(text));
}

bool IsOneWord(std::string_view text) {
  return !HasBlank(text) && AsciiPrefix(text) == text.size() &&
         !HasHashtag(text);
}

bool IsBareLink(std::string_view text) {
  if (HasBlank(text)) return false;
  if (HasScheme(text)) return true;
  const std::string_view host = text.substr(0, text.find('/'));
  const size_t dot = host.rfind('.');
  return dot != std::string_view::npos && dot > 0 && host.size() - dot > 2 &&
         std::ranges::all_of(host.substr(dot + 1), IsLetter) &&
         std::ranges::all_of(host, [](char byte) {
           return IsLetter(byte) || IsDigit(byte) || byte == '.' || byte == '-';
         });
}

bool IsFileLink(std::string_view text) {
  const std::string_view path = text.substr(0, text.find('?'));
  return Contains(path, "/") &&
         IsOneOf(Lower(path.substr(path.rfind('.') + 1)),
                 "jpg jpeg png gif webp heic mp4 mov webm m3u8 mp3");
}

bool IsPageLink(std::string_view text) {
  // A longer link is signed, and so differs from one crawl to the next.
  constexpr size_t kLongest = 200;
  if (!HasScheme(text) || HasBlank(text) || text.size() > kLongest)
    return false;
  const size_t path = text.find('/', text.find("//") + 2);
  return path < text.size() - 1 && !IsFileLink(text);
}

bool IsHandle(std::string_view text) {
  return !HasBlank(text) && !IsNumber(text) && !HasScheme(text);
}

bool IsCount(std::string_view text) {
  return text == "-1" || (!text.starts_with("0.") && ParseCount(text)) ||
         text == "0.0";
}

bool IsDate(std::string_view text) {
  const TimeReadings time = ParseTime(text, {});
  return time.day_first || time.month_first;
}

bool IsClock(std::string_view text) {
  const std::optional<double> part = ParseNumber(text, '.');
  if (part) return *part >= 0 && *part < 1;
  return Contains(text, ":") && !IsDate(text);
}

}  // namespace himag::files
