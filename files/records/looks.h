// What a single value looks like. Each takes trimmed text that is not empty.

#ifndef HIMAG_FILES_RECORDS_LOOKS_H_
#define HIMAG_FILES_RECORDS_LOOKS_H_

#include <string_view>
#include <vector>

namespace himag::files {

// Roughly the hashtags of a text, with their `#`. Only for weighing evidence.
std::vector<std::string_view> RoughHashtags(std::string_view text);
bool HasHashtag(std::string_view text);

// A sentence of four words or more, or text with a hashtag.
bool IsProse(std::string_view text);
// A single word in ASCII, such as "published".
bool IsOneWord(std::string_view text);

// A link or a domain, with no text around it.
bool IsBareLink(std::string_view text);
// The link to a picture or a film.
bool IsFileLink(std::string_view text);
// A link that could be a post's: it has a path, and leads to no file.
bool IsPageLink(std::string_view text);

// A name without blanks, which is no number and no link.
bool IsHandle(std::string_view text);

// A number of likes, or the -1 of hidden ones.
bool IsCount(std::string_view text);
bool IsDate(std::string_view text);
// A time of day without a date, perhaps as a spreadsheet's part of a day.
bool IsClock(std::string_view text);

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_LOOKS_H_
