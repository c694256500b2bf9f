// Making the fields of a post from the values of one record.

#ifndef HIMAG_FILES_RECORDS_POST_CELLS_H_
#define HIMAG_FILES_RECORDS_POST_CELLS_H_

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "files/records/field_choice.h"
#include "files/records/posts.h"

namespace himag::files {

struct Cell {
  size_t field = 0;       // Its index in the FieldChoice.
  std::string_view text;  // Trimmed.
};

class PostAssembler {
 public:
  // `choice` must outlive this object, and be settled before Assemble().
  explicit PostAssembler(const FieldChoice& choice) : choice_(choice) {}

  // Gives each role the value of the best usable field that has one. The result
  // lasts as long as the cells' text, and no longer than until the next call.
  PostFields& Assemble(int64_t line, std::span<const Cell> cells);

 private:
  void AddAttribute(const Field& field, std::string_view text);
  void CompleteCaption(std::string_view title, std::string_view original);

  const FieldChoice& choice_;
  PostFields post_;
  std::vector<int> attribute_scores_;  // One for each of `post_.attributes`.
  std::string caption_;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_POST_CELLS_H_
