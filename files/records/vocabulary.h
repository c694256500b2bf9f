// The words that exporters name their fields with, and what each tells.

#ifndef HIMAG_FILES_RECORDS_VOCABULARY_H_
#define HIMAG_FILES_RECORDS_VOCABULARY_H_

#include <cstdint>
#include <string_view>

#include "files/records/fields.h"

namespace himag::files {

// What a word tells about the name that it is part of. A word may have several.
enum Sense : uint32_t {
  kFillerWord = 1 << 0,     // Nothing: "data", "at".
  kPostWord = 1 << 1,       // The field is the post's: "tweet".
  kMediaWord = 1 << 2,      // It is the post's, or its file's: "video".
  kPersonWord = 1 << 3,     // It is the author's: "owner".
  kCommentWord = 1 << 4,    // It is a comment's.
  kOriginalWord = 1 << 5,   // It is that of the post which this one repeats.
  kOtherWord = 1 << 6,      // It is about something else: "music", "crawled".
  kPlatformWord = 1 << 7,   // "facebook".
  kCountWord = 1 << 8,      // It counts something: "total".
  kGenitiveWord = 1 << 9,   // "A of B" means "B A".
  kNameWord = 1 << 10,      // It has its role only beside a kPersonWord.
  kTitleWord = 1 << 11,     // The caption is a heading.
  kUtcWord = 1 << 12,       // The time is universal.
  kLocalWord = 1 << 13,     // The time is not.
  kWeightWord = 1 << 14,    // Any name that ends in it may be a weight's.
  kPostListWord = 1 << 15,  // A list of this name holds posts.
  kListWord = 1 << 16,      // A list of this name may hold posts.
  kKeyWord = 1 << 17,       // Stored graphs have the links of this name as ids.
  kUnknownWord = 1 << 18,
};

struct Term {
  Role role = kNoRole;
  int rank = kGuessRank;
  std::string_view attribute;  // For kAttribute.
  uint32_t senses = 0;
};

// Each takes a key, as KeyOf() gives it, and returns null if that is unknown.
const Term* FindWord(std::string_view key);
const Term* FindEdgeName(std::string_view key);
// A whole name of a post's field. It also takes the spellings of a name's
// steps, joined by dots.
const Term* FindPostName(std::string_view key);

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_VOCABULARY_H_
