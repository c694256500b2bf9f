// Cutting the name of a field into words, whatever its case and accents.

#ifndef HIMAG_FILES_RECORDS_NAME_WORDS_H_
#define HIMAG_FILES_RECORDS_NAME_WORDS_H_

#include <string>
#include <string_view>
#include <vector>

namespace himag::files {

// One step of a path: "authorMeta.nick_name" has two.
struct NameStep {
  // In lower case and without accents. A word ends at punctuation, before a
  // capital, and where digits or East Asian letters begin or end.
  std::vector<std::string> words;
  // The words with `_` where the name has punctuation, so that "user name"
  // differs from "userName".
  std::string spelling;
};

struct NameWords {
  std::vector<NameStep> steps;      // Without the indexes of a flattened list.
  std::vector<std::string> remark;  // The words in brackets at the end.
  bool indexed = false;             // As "hashtags/0" is.
};

NameWords WordsOfName(std::string_view name);

// The words of a name, joined: "Post ID" gives "postid", "Légende (fr)"
// "legende", and "hashtags/0" "hashtags".
std::string KeyOf(std::string_view name);

// Whether `word` starts with a letter of a script that has no blanks or case.
inline bool IsEastAsian(std::string_view word) {
  return !word.empty() && static_cast<unsigned char>(word[0]) >= 0xE3;
}

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_NAME_WORDS_H_
