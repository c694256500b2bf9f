// Captions that come as HTML, as those of Mastodon, Tumblr and Weibo do.

#ifndef HIMAG_FILES_RECORDS_HTML_H_
#define HIMAG_FILES_RECORDS_HTML_H_

#include <string>
#include <string_view>

namespace himag::files {

// Whether `text` is a paragraph of HTML, or has its links or line breaks. Text
// that merely mentions some other element is not.
bool IsHtml(std::string_view text);

// The text that a browser would show, with a line for each paragraph.
std::string TextOfHtml(std::string_view html);

// Replaces "&#233;", "&amp;" and the like by their characters.
std::string WithoutEntities(std::string_view text);

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_HTML_H_
