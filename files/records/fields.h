// What the name of a column, or the path of a JSON value, says that it holds.

#ifndef HIMAG_FILES_RECORDS_FIELDS_H_
#define HIMAG_FILES_RECORDS_FIELDS_H_

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include "files/reader.h"

namespace himag::files {

enum Role : size_t {
  kId,
  kCaption,
  kTags,
  kTime,
  kAuthor,
  kUrl,
  kSource,
  kTarget,
  kWeight,
  kAuthorId,
  kAttribute,
  kNoRole,
};

// The roles that have a flag, as in --id-column.
inline constexpr std::array<std::string_view, kAuthorId> kRoleNames = {
    "id",  "caption", "tags",   "time",  "author",
    "url", "source",  "target", "weight"};

// Of the fields that could have a role, the one of lowest rank has it.
inline constexpr int kFlagRank = 0;
// A name of this rank or more is also used for other things, as "title" is.
inline constexpr int kVagueRank = 100;
// The name merely holds a telling word, as "Caption (translated)" does.
inline constexpr int kGuessRank = 1000;

struct Meaning {
  Role role = kNoRole;
  int rank = kGuessRank;
  std::string attribute;  // Its name in the post, for kAttribute.
};

// A name without case, punctuation, remarks in brackets or the indexes of a
// flattened list: "Post ID" gives "postid", and "hashtags/0" "hashtags".
std::string KeyOf(std::string_view name);

// What a field holds, judging by its name alone.
Meaning MeaningOf(std::string_view name);

// What a field holds, by `options` or else by its name. `position` counts from
// 1, or is 0.
Meaning MeaningOf(std::string_view name, size_t position,
                  const ReadOptions& options);

// Whether the value of a flag means this field.
bool IsNamedBy(std::string_view flag, std::string_view name, size_t position);

// The value of the role's flag, unless that is "none".
std::string_view FlagOf(Role role, const ReadOptions& options);

// Whether two names are alike but for a last 1 and 2, or A and B.
bool IsPair(std::string_view first, std::string_view second);

// Whether a weight of this name is larger for nodes that are less alike.
bool IsDistance(std::string_view name);

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_FIELDS_H_
