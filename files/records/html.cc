#include "files/records/html.h"

#include <charconv>
#include <cstdint>
#include <utility>

#include "files/text.h"

namespace himag::files {
namespace {

// The name of the element in a tag such as "</P>" or "<a href=...>".
std::string ElementOf(std::string_view tag) {
  tag.remove_prefix(tag.starts_with("</") ? 2 : 1);
  return Lower(tag.substr(0, tag.find_first_of(" \t\r\n/>")));
}

}  // namespace

bool IsHtml(std::string_view text) {
  if (text.find('<') == std::string_view::npos) return false;
  return (text.starts_with('<') &&
          (Contains(text, "</p>") || Contains(text, "</div>"))) ||
         (Contains(text, "<a ") && Contains(text, "</a>")) ||
         Contains(text, "<br>") || Contains(text, "<br/>") ||
         Contains(text, "<br />");
}

std::string TextOfHtml(std::string_view html) {
  std::string text;
  while (!html.empty()) {
    const size_t end = html.find_first_of("<>", 1);
    const bool is_tag = html[0] == '<' && end != std::string_view::npos &&
                        html[end] == '>' &&
                        (IsLetter(html[1]) || html[1] == '/' || html[1] == '!');
    const std::string_view piece = html.substr(0, is_tag ? end + 1 : end);
    if (!is_tag) {
      text += piece;
    } else if (!text.ends_with('\n') &&
               IsOneOf(ElementOf(piece),
                       "p br div li tr td blockquote pre h1 h2 h3 h4 h5 h6")) {
      text += '\n';
    }
    html.remove_prefix(piece.size());
  }
  return WithoutEntities(Trim(text));
}

std::string WithoutEntities(std::string_view text) {
  constexpr std::pair<std::string_view, uint32_t> kNamed[] = {
      {"quot", '"'}, {"amp", '&'},   {"lt", '<'},
      {"gt", '>'},   {"apos", '\''}, {"nbsp", 0xA0}};
  std::string plain;
  for (size_t at = 0; at < text.size(); ++at) {
    const size_t size =
        text[at] == '&' ? text.substr(at, 12).find(';') : text.npos;
    uint32_t code = 0;
    if (size != text.npos) {
      const std::string_view name = text.substr(at + 1, size - 1);
      for (const auto& [known, character] : kNamed) {
        if (name == known) code = character;
      }
      const bool hex = name.starts_with("#x");
      if (name.starts_with('#')) {
        std::from_chars(name.data() + (hex ? 2 : 1), name.data() + name.size(),
                        code, hex ? 16 : 10);
      }
    }
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    if (code == 0 || code > 0x10FFFF || surrogate) {
      plain += text[at];
    } else {
      AppendCharacter(code, plain);
      at += size;
    }
  }
  return plain;
}

}  // namespace himag::files
