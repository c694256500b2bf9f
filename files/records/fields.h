// What the name of a column, or the path of a JSON value, says that it holds.
// field_choice.h weighs that against the values.

#ifndef HIMAG_FILES_RECORDS_FIELDS_H_
#define HIMAG_FILES_RECORDS_FIELDS_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "files/reader.h"
#include "files/records/name_words.h"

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
  kAttribute,
  kNoRole,
};

inline bool IsOfEdges(Role role) { return role >= kSource && role <= kWeight; }

// The roles that have a flag, as in --id-column.
inline constexpr std::array<std::string_view, kAttribute> kRoleNames = {
    "id",  "caption", "tags",   "time",  "author",
    "url", "source",  "target", "weight"};

// Of the names that could have a role, that of lowest rank is the likeliest.
inline constexpr int kFlagRank = 0;
// Tags of this rank or more may be a team's labels.
inline constexpr int kLabelRank = 500;
// A name of this rank or more is also used for other things, as "title" is.
inline constexpr int kVagueRank = 1000;
// A caption of this rank or more may describe a link or an author.
inline constexpr int kDescriptionRank = 1300;
// A weight of this rank or more is larger for nodes that are less alike.
inline constexpr int kDistanceRank = 1500;
// An author of this rank or more is a number that the platform gave.
inline constexpr int kAuthorIdRank = 5000;
// The name merely holds a telling word, as "Opening text" does.
inline constexpr int kGuessRank = 10'000;
// The name tells nothing.
inline constexpr int kUnnamedRank = 20'000;

// Whose field it is, in a record that may speak of several things.
enum class Subject {
  kRecord,
  kPost,  // In a record of a comment, that is the post commented on.
  kComment,
  kOriginal,  // The post that a retweet repeats.
};

struct Meaning {
  Role role = kNoRole;
  int rank = kUnnamedRank;
  std::string attribute;  // Its name in the post, for kAttribute.
  Subject subject = Subject::kRecord;
  bool vector = false;   // The attribute is that of --vector-column.
  bool listed = false;   // The whole name is known, and not only its parts.
  bool title = false;    // The caption is a heading.
  bool keyed = false;    // Stored graphs have the links of this name as ids.
  bool utc = false;      // The name says that the time is universal.
  bool indexed = false;  // It is an item of a flattened list.
  bool open = false;     // The name rules out no role.
};

// What a field holds, judging by its name alone.
Meaning MeaningOf(std::string_view name);

// What a field holds, by `options` or else by its name. `position` counts from
// 1, or is 0. Among posts, "from" is the author and not the end of an edge.
Meaning MeaningOf(std::string_view name, size_t position,
                  const ReadOptions& options,
                  Content content = Content::kDetect);

// The senses, as vocabulary.h has them, of all the words of a name.
uint32_t SensesOf(std::string_view name);

// Whether all that is nested under `path` is about something else than the
// post and its author, such as a place or a quoted post.
bool IsAside(std::string_view path);

// Whether the value of a flag means this field.
bool IsNamedBy(std::string_view flag, std::string_view name, size_t position);

// The value of the role's flag, which may be empty or "none".
const std::string& RawFlagOf(Role role, const ReadOptions& options);

// The value of the role's flag, unless that is "none".
std::string_view FlagOf(Role role, const ReadOptions& options);

// Whether two names are alike but for a last 1 and 2, or A and B.
bool IsPair(std::string_view first, std::string_view second);

// Whether a weight of this name is larger for nodes that are less alike.
bool IsDistance(std::string_view name);

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_FIELDS_H_
