// Making posts of the objects that were found in one file of JSON.

#ifndef HIMAG_FILES_JSON_JSON_POSTS_H_
#define HIMAG_FILES_JSON_JSON_POSTS_H_

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "files/json/json_fields.h"
#include "files/records/post_cells.h"

namespace himag::files {

// Holds the first posts back, and chooses the fields by their values.
class JsonPosts {
 public:
  explicit JsonPosts(Reading& reading) : reading_(reading) {}

  absl::Status Add(const JsonFields& fields);
  // Passes on the posts that are held, if the fields are not chosen yet.
  absl::Status Settle();
  absl::Status Finish() { return posts_.Finish(); }

  // Whether a field has the role. Call it after Settle().
  bool Has(Role role) const { return choice_.Best(role).has_value(); }
  bool HasVectors() const { return choice_.HasVectors(); }

 private:
  struct Record {
    int64_t line = 0;
    std::string key;  // In the object that holds it.
    std::vector<std::pair<size_t, std::string>> cells;  // Fields and texts.
    bool phrases = false;
    int64_t number = 0;  // Among those that Reading counts.
  };

  Record Flatten(const JsonFields& fields);
  absl::Status Send(const Record& record);

  Reading& reading_;
  FieldChoice choice_{Content::kPosts, reading_};
  PostAssembler assembler_{choice_};
  PostWriter posts_{reading_};
  absl::flat_hash_map<std::string, size_t> indexes_;  // Of fields, by path.
  std::vector<Record> sample_;
  size_t sample_bytes_ = 0;
  bool settled_ = false;
  bool needs_id_ = false;  // An earlier post had one under a known name.
  std::vector<Cell> cells_;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_JSON_JSON_POSTS_H_
