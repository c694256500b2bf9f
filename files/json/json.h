// Parsing JSON a record at a time, with numbers kept as they were written.

#ifndef HIMAG_FILES_JSON_JSON_H_
#define HIMAG_FILES_JSON_JSON_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "files/bytes/input.h"

namespace himag::files {

struct Json {
  enum class Kind { kNull, kBool, kNumber, kString, kArray, kObject };

  Kind kind = Kind::kNull;
  int64_t line = 0;
  std::string key;   // In its object, if it is in one.
  std::string text;  // Of a scalar.
  std::vector<Json> children;

  bool is_array() const { return kind == Kind::kArray; }
  bool is_object() const { return kind == Kind::kObject; }
  bool is_scalar() const { return !is_array() && !is_object(); }

  // The member with this key. A null value if there is none.
  const Json& operator[](std::string_view name) const;
};

// Whether a text that starts like this is JSON.
bool LooksLikeJson(std::string_view start);

// Passes on each value of JSON Lines or of JSON, or each element of an array at
// the top. Takes comments, trailing commas, NaN, and a script that only assigns
// the JSON to a name. A line that is not JSON is a bad record, and any other
// fault an error.
absl::Status ParseJson(Input& text, Reading& reading,
                       absl::FunctionRef<absl::Status(const Json&)> add);

}  // namespace himag::files

#endif  // HIMAG_FILES_JSON_JSON_H_
