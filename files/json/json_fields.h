// Treating the paths of a JSON object as the columns of a table.

#ifndef HIMAG_FILES_JSON_JSON_FIELDS_H_
#define HIMAG_FILES_JSON_JSON_FIELDS_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "files/json/json.h"
#include "files/records/fields.h"

namespace himag::files {

struct JsonPath {
  std::string_view name;  // Such as "owner.username".
  Meaning meaning;        // In a post.
  Meaning edge_meaning;
  bool has_lists = false;  // Its lists hold values, and not other records.
  bool is_aside = false;   // Nothing under it is read.
};

// Points into the object, and into the FieldFinder that made it.
struct JsonFields {
  struct Value {
    const Json* json;  // A scalar, an empty list, a text in pieces, a vector.
    const JsonPath* path;
    bool in_list;
  };

  const Json* object = nullptr;
  std::vector<Value> values;  // Those that may have a role.
  std::string_view retweeted_id;

  // The record's own value with the best name for the role, or null. A guess
  // counts only at the top of the object.
  const Value* Best(Role role) const;
  // That of Best(), or kUnnamedRank.
  int RankOf(Role role) const;
  bool Has(Role role) const { return Best(role) != nullptr; }
  // Whether the role has a value that is not empty, under a name below `rank`.
  bool HasText(Role role, int rank = kGuessRank) const;
  bool HasFollowers() const;
  bool HasVector() const;
};

// The text of a value. That of a list is the text of its pieces, joined.
std::string TextOf(const Json& value);

// A number's ".0" is not part of an id. `digits` may come to hold the result.
std::string_view IdOf(const Json& value, std::string& digits);

class FieldFinder {
 public:
  explicit FieldFinder(const ReadOptions& options);

  // The paths of the result start with `prefix`.
  JsonFields Find(const Json& object, std::string_view prefix = {});

  // Call between records, whose fields then end. It keeps memory bounded.
  void Tidy();

 private:
  void Visit(const Json& value, int depth, bool in_list, JsonFields& fields);
  void VisitList(const Json& list, const JsonPath& path, int depth,
                 JsonFields& fields);
  const JsonPath& Look();

  const ReadOptions& options_;
  std::vector<std::string> flag_keys_;  // Of the flags that name fields.
  absl::node_hash_map<std::string, JsonPath> paths_;  // Records repeat them.
  std::string path_;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_JSON_JSON_FIELDS_H_
