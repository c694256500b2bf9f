// Finding the fields of a post or an edge in a JSON object.

#ifndef HIMAG_FILES_JSON_JSON_FIELDS_H_
#define HIMAG_FILES_JSON_JSON_FIELDS_H_

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "files/json/json.h"
#include "files/records/fields.h"

namespace himag::files {

// Points into the object, and into the FieldFinder that made it.
struct JsonFields {
  struct Field {
    const Json* value = nullptr;  // Null if no field has the role.
    int rank = kGuessRank + 1;
    std::string_view path;  // Such as "owner.username".
  };

  const Json* object = nullptr;
  std::array<Field, kAttribute> best;
  std::vector<const Json*> tags;  // All that are as good as the best.
  std::vector<std::pair<std::string_view, const Json*>> attributes;

  bool Has(Role role) const { return best[role].value != nullptr; }
  // Trimmed, and empty if absent.
  std::string_view Text(Role role) const;
};

// Treats the paths of an object as the columns of a table. It enters only those
// lists that hold tags or a caption, since others hold other records.
class FieldFinder {
 public:
  explicit FieldFinder(const ReadOptions& options) : options_(options) {}

  JsonFields Find(const Json& object);

  // Call between records, whose fields then end. It keeps memory bounded.
  void Tidy();

 private:
  struct Path {
    Meaning meaning;
    bool has_lists = false;
  };

  void Visit(const Json& value, int depth, JsonFields& fields);
  const std::pair<const std::string, Path>& Look();

  const ReadOptions& options_;
  absl::node_hash_map<std::string, Path> paths_;  // Records repeat their paths.
  std::string path_;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_JSON_JSON_FIELDS_H_
