#include "engine/data/caption_parts.h"

#include <unicode/uchar.h>
#include <unicode/uscript.h>

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "engine/data/tag_spelling.h"
#include "util/utf8.h"

namespace himag {
namespace {

size_t CountCharacters(std::string_view text) {
  return std::ranges::count_if(
      text, [](char byte) { return !U8_IS_TRAIL(byte); });  // NOLINT: ICU's.
}

// Whether `text` has "://" or "www." at `at`, as part of a URL.
bool IsUrlAt(std::string_view text, size_t at) {
  const bool after_word = at > 0 && absl::ascii_isalnum(text[at - 1]);
  const absl::string_view rest(text.data() + at, text.size() - at);
  if (text[at] == ':') return after_word && absl::StartsWith(rest, "://");
  return !after_word && rest.size() > 4 && absl::ascii_isalnum(rest[4]) &&
         absl::StartsWithIgnoreCase(rest, "www.");
}

size_t NextBlank(std::string_view text, size_t at) {
  for (size_t next = at; at < text.size(); at = next) {
    if (u_isUWhiteSpace(NextCharacter(text, next)) != 0) break;
  }
  return at;
}

// Whether the `#` at `at` is that of an entity such as "&#x27;" or "&#39;".
bool IsEntityAt(std::string_view text, size_t at) {
  if (at == 0 || text[at - 1] != '&' || at + 1 == text.size()) return false;
  const bool hex = absl::ascii_tolower(text[at + 1]) == 'x';
  const size_t digits = at + (hex ? 2 : 1);
  const size_t end = text.find_first_not_of(
      hex ? "0123456789abcdefABCDEF" : "0123456789", digits);
  return end != text.npos && end > digits && text[end] == ';';
}

// The first `#` from `at` on that is outside links and entities, or the end.
size_t NextHash(std::string_view text, size_t at) {
  while (at < text.size()) {
    const char byte = text[at];
    if (byte == '#' && !IsEntityAt(text, at)) break;
    if (byte == kWideHash[0] && text.substr(at).starts_with(kWideHash)) break;
    if ((byte == ':' || byte == 'w' || byte == 'W') && IsUrlAt(text, at)) {
      at = NextBlank(text, at);
    } else if (byte == '/' && IsSlashAfterHost(text, at)) {
      at = EndOfLink(text, at);
    } else {
      ++at;
    }
  }
  return at;
}

size_t AfterHash(std::string_view text, size_t hash) {
  return hash + (text[hash] == '#' ? 1 : kWideHash.size());
}

// The tag that starts at `begin`, without the start of a link that follows it.
std::string_view TagAt(std::string_view text, size_t begin) {
  const size_t end = EndOfTag(text, begin);
  const std::string_view tag = text.substr(begin, end - begin);
  if (tag.empty() || end == text.size()) return tag;
  if (text[end] == '.' && IsUrlAt(text, begin)) return {};
  if (text[end] != ':' || !IsUrlAt(text, end)) return tag;
  for (const absl::string_view scheme : {"https", "http"}) {
    if (absl::EndsWithIgnoreCase({tag.data(), tag.size()}, scheme)) {
      const std::string_view before = tag.substr(0, tag.size() - scheme.size());
      return before.substr(0, EndOfTag(before, 0));
    }
  }
  return {};
}

// Xiaohongshu and Weibo name the kind of a tag before the `#` that closes it.
constexpr std::string_view kTopicKinds[] = {"[话题]", "[話題]", "[超话]",
                                            "[地点]"};

// The size of the "[话题]#" or the like that `text` starts with, or 0.
size_t ClosingSize(std::string_view text) {
  if (!text.starts_with('[')) return 0;
  for (const std::string_view kind : kTopicKinds) {
    if (text.starts_with(kind) && text.substr(kind.size()).starts_with('#'))
      return kind.size() + 1;
  }
  return 0;
}

UScriptCode ScriptOf(UChar32 character) {
  UErrorCode error = U_ZERO_ERROR;
  return uscript_getScript(character, &error);
}

// Whether `text` has Chinese characters, and is neither Japanese nor Korean.
bool IsChinese(std::string_view text) {
  constexpr UChar32 kFirstKana = 0x3041;
  bool han = false;
  for (size_t at = 0; at < text.size();) {
    const UChar32 character = NextCharacter(text, at);
    if (character < kFirstKana) continue;
    const UScriptCode script = ScriptOf(character);
    if (script == USCRIPT_HIRAGANA || script == USCRIPT_KATAKANA ||
        script == USCRIPT_HANGUL) {
      return false;
    }
    han |= script == USCRIPT_HAN;
  }
  return han;
}

// Whether `text` starts with a Chinese clause rather than with a tag: it is
// long, or ends in a sentence's particle, or punctuation follows it.
bool StartsWithClause(std::string_view text) {
  constexpr size_t kLongClause = 8;  // Characters.
  constexpr std::string_view kParticles[] = {"了", "吧", "啊", "呢",
                                             "吗", "啦", "呀"};
  constexpr std::string_view kPunctuation[] = {"，", "。", "！", "？", "：",
                                               "；", "“",  "《", "["};
  const std::string_view words = text.substr(0, EndOfTag(text, 0));
  const auto ends_words = [&](auto end) { return words.ends_with(end); };
  const auto follows_words = [&](std::string_view sign) {
    return text.substr(words.size()).starts_with(sign);
  };
  return IsChinese(words) && (CountCharacters(words) >= kLongClause ||
                              std::ranges::any_of(kParticles, ends_words) ||
                              std::ranges::any_of(kPunctuation, follows_words));
}

// A tag between two `#`, which may hold blanks and punctuation.
struct ClosedTag {
  size_t begin = 0;  // Of the opening `#`.
  size_t end = 0;    // After the closing `#`.
  std::string_view words;
};

// Whether `words` can stand between an opening and a closing `#`.
bool CanBeEnclosed(std::string_view words) {
  constexpr size_t kLongestTopic = 40;  // Characters.
  return !words.empty() && CountCharacters(words) <= kLongestTopic &&
         words.find('\n') == words.npos && NextBlank(words, 0) > 0 &&
         !absl::ascii_isspace(words.back()) && !words.ends_with("\u3000");
}

// The tags of a caption in Weibo's style, "#topic#text", or none if it is not
// in that style. A chain such as "#a#b" looks the same, so all `#` must pair
// up, and one of them must show that it closes a tag.
std::vector<ClosedTag> FindClosedTags(std::string_view caption) {
  std::vector<ClosedTag> tags;
  bool shown = false;
  for (size_t open = NextHash(caption, 0); open < caption.size();
       open = NextHash(caption, tags.back().end)) {
    const size_t begin = AfterHash(caption, open);
    const size_t close = NextHash(caption, begin);
    std::string_view words = caption.substr(begin, close - begin);
    if (close == caption.size() || !CanBeEnclosed(words)) return {};
    for (const std::string_view kind : kTopicKinds) {
      if (words.ends_with(kind)) words.remove_suffix(kind.size());
    }
    const size_t end = AfterHash(caption, close);
    if (EndOfTag(caption, end) == end) {
      // The last `#` of "#a#b#c#" shows nothing.
      shown |= tags.empty() || open == tags.back().end ||
               EndOfTag(caption, tags.back().end) != open;
    } else if (NextBlank(words, 0) == words.size()) {
      shown |= StartsWithClause(caption.substr(end));
    }
    tags.push_back({open, end, words});
  }
  if (!shown || !IsChinese(caption)) return {};
  return tags;
}

// Drops the `《` of "《三体》" and the like.
std::string_view FromFirstLetter(std::string_view words) {
  size_t at = 0;
  while (at < words.size() && EndOfTag(words, at) == at)
    NextCharacter(words, at);
  return words.substr(at);
}

// Drops a last tag that runs into the mark of a truncation. A writer may end
// with an ellipsis too, so the caption must be a retweet, or long.
std::string_view WithoutCutTag(std::string_view caption) {
  constexpr size_t kShortestCut = 100;  // Characters.
  constexpr std::string_view kEllipsis = "…";
  constexpr std::string_view kOldRetweetMark = " ...";
  const bool retweet = caption.starts_with("RT @");
  std::string_view kept =
      caption.substr(0, caption.find_last_not_of(" \r\n") + 1);
  if (kept.ends_with(kEllipsis) &&
      (retweet || CountCharacters(kept) >= kShortestCut)) {
    kept.remove_suffix(kEllipsis.size());
  } else if (retweet && kept.ends_with(kOldRetweetMark)) {
    kept.remove_suffix(kOldRetweetMark.size());
  } else {
    return caption;
  }
  for (size_t hash = NextHash(kept, 0); hash < kept.size();) {
    const size_t end = EndOfTag(kept, AfterHash(kept, hash));
    if (end == kept.size()) return kept.substr(0, hash);
    hash = NextHash(kept, end);
  }
  return caption;
}

// Whether `label` is a country's domain, or another that links often have.
bool IsTopLevelDomain(std::string_view label) {
  constexpr std::string_view kCommon[] = {
      "com", "org", "net", "edu",  "gov",  "int",  "info",  "biz",   "app",
      "dev", "xyz", "cat", "blog", "shop", "site", "store", "online"};
  if (label.size() != 2) return std::ranges::count(kCommon, label) > 0;
  return absl::ascii_islower(label[0]) && absl::ascii_islower(label[1]);
}

}  // namespace

bool IsSlashAfterHost(std::string_view text, size_t at) {
  if (at >= text.size() || text[at] != '/') return false;
  size_t begin = at;
  while (begin > 0 && (absl::ascii_isalnum(text[begin - 1]) ||
                       text[begin - 1] == '.' || text[begin - 1] == '-')) {
    --begin;
  }
  // A handle or a tag may look like a host, as in "@ada.dk/#tea".
  const char before = begin > 0 ? text[begin - 1] : ' ';
  if (before == '@' || before == '#' || before == '_') return false;
  const std::string_view host = text.substr(begin, at - begin);
  const size_t dot = host.rfind('.');
  return dot != host.npos && dot > 0 && absl::ascii_isalnum(host[dot - 1]) &&
         IsTopLevelDomain(host.substr(dot + 1));
}

size_t EndOfLink(std::string_view text, size_t at) {
  while (at < text.size() && absl::ascii_isgraph(text[at])) ++at;
  return at;
}

void SplitAtHashtags(std::string_view text, TagSink tags, TextSink rest) {
  size_t passed = 0;
  for (size_t hash = NextHash(text, 0); hash < text.size();) {
    size_t end = AfterHash(text, hash);
    if (const std::string_view tag = TagAt(text, end); !tag.empty()) {
      rest(text.substr(passed, hash - passed));
      SpellTag(tag, tags);
      end += tag.size();
      end += ClosingSize(text.substr(end));
      passed = end;
    }
    hash = NextHash(text, end);
  }
  rest(text.substr(passed));
}

void SplitCaption(std::string_view caption, TagSink tags, TextSink rest) {
  // Most captions without a tag need no closer look.
  if (caption.find('#') == caption.npos &&
      caption.find(kWideHash) == caption.npos) {
    return rest(caption);
  }
  caption = WithoutCutTag(caption);
  const std::vector<ClosedTag> closed = FindClosedTags(caption);
  if (closed.empty()) return SplitAtHashtags(caption, tags, rest);
  size_t passed = 0;
  for (const ClosedTag& tag : closed) {
    rest(caption.substr(passed, tag.begin - passed));
    JoinWords(FromFirstLetter(tag.words), tags);
    passed = tag.end;
  }
  rest(caption.substr(passed));
}

}  // namespace himag
