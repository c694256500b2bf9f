// Finding the posts or edges in a JSON value, at any depth.

#ifndef HIMAG_FILES_JSON_JSON_SEARCH_H_
#define HIMAG_FILES_JSON_JSON_SEARCH_H_

#include <vector>

#include "files/json/json_fields.h"

namespace himag::files {

// How much an object looks like a record.
enum class Likeness { kNone, kFaint, kLikely, kSure };

Likeness LikenessOf(const JsonFields& fields);
bool IsEdge(const JsonFields& fields);
// Whether `graph` lists edges beside its nodes.
bool HasLinks(const Json& graph);

struct FoundRecords {
  // A post also has what the profile around it, or a list of people or of
  // retweeted posts beside it, tells of it.
  std::vector<JsonFields> records;
  // There was a profile, a page or a feed, whether it had posts or not.
  bool has_holder = false;
  // Boosts, notices of a chat and the like.
  int64_t other_count = 0;
};

// The objects that are most like records. A list's items are taken together,
// since some posts have no caption.
FoundRecords FindRecords(const Json& value, FieldFinder& finder);

}  // namespace himag::files

#endif  // HIMAG_FILES_JSON_JSON_SEARCH_H_
