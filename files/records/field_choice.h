// Choosing which fields of a file hold the id, the caption and the rest, for
// tables and JSON alike. A field starts with the rank of its name (fields.h),
// and loses by what its values look like (evidence.h) and by how they compare
// with those of other fields. The lowest score wins.

#ifndef HIMAG_FILES_RECORDS_FIELD_CHOICE_H_
#define HIMAG_FILES_RECORDS_FIELD_CHOICE_H_

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "files/reading.h"
#include "files/records/evidence.h"

namespace himag::files {

// A column of a table, or a path in JSON.
struct Field {
  std::string name;
  Meaning meaning;
  FieldSample values;  // Empty once the choice is made.
  Loss loss;
  bool filled = false;  // Some sampled record has a value.
  // It may be read in a record that has no value in a better field.
  bool usable = false;

  int score() const { return meaning.rank + loss.total; }
  bool is_ruled_out() const { return loss.total > kRuledOut / 2; }
  bool is_original() const { return meaning.subject == Subject::kOriginal; }
};

// Call Add() and Observe() for the first records, and then Settle().
class FieldChoice {
 public:
  using Index = std::optional<size_t>;

  // `content` is that of the records, and never kDetect.
  FieldChoice(Content content, Reading& reading)
      : content_(content), reading_(reading) {}

  // Returns the field's index, which counts from 0. A field that is added after
  // Settle() is judged by its name alone.
  size_t Add(std::string name, Meaning meaning);
  // Records must come in order, and `value` must last until Settle() returns.
  void Observe(size_t field, size_t record, std::string_view value) {
    fields_[field].values.Add(record, value);
  }
  // Makes the choice. For posts, reports it and warns of what was doubtful.
  void Settle();

  const std::vector<Field>& fields() const { return fields_; }
  // The best caption is a title only if there is no other.
  Index Best(Role role) const { return best_[role]; }
  // Whether no field of the same attribute has a lower score.
  bool IsBestAttribute(const Field& field) const;
  // Whether a field is that of --vector-column.
  bool HasVectors() const;
  // The column with the time of day, which may go with a column of dates.
  Index clock() const { return clock_; }
  // False if different posts have the same URL.
  bool url_names_posts() const { return url_names_posts_; }
  // Whether most sampled ids would be refused.
  bool has_bad_ids() const { return has_bad_ids_; }

 private:
  // The field of the role with the least score, other than `except`.
  Index Pick(Role role, Index except = {}, bool debate = true) const;
  const FieldSample& ValuesOf(Role role) const;

  void GuessByValues();
  void Locate();
  void TellCommentsFromPosts();
  void PreferExactTime();
  void JudgeKeys();
  void JudgeTags();
  void JudgeCounts();
  bool IsUsable(size_t index) const;
  void Report();
  void WarnIfClose(Role role);

  const Content content_;
  Reading& reading_;
  std::vector<Field> fields_;
  std::vector<int> distances_;  // From the caption, in steps of a path.
  std::array<Index, kAttribute> best_;
  Index clock_;
  bool settled_ = false;
  bool holds_comments_ = false;
  bool url_names_posts_ = true;
  bool has_bad_ids_ = false;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_FIELD_CHOICE_H_
