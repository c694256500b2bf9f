// The values that a field has in the first records of a file, and what two or
// more fields show when they are compared.

#ifndef HIMAG_FILES_RECORDS_FIELD_SAMPLE_H_
#define HIMAG_FILES_RECORDS_FIELD_SAMPLE_H_

#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

namespace himag::files {

using Look = bool (*)(std::string_view value);

// Points into text that must outlive it.
class FieldSample {
 public:
  // A record's number and a value. A list has one for each of its items.
  using Entry = std::pair<size_t, std::string_view>;

  // Records must come in order. What stands for "no value" is left out.
  void Add(size_t record, std::string_view value);

  const std::vector<Entry>& entries() const { return entries_; }
  bool empty() const { return entries_.empty(); }
  // The record's first value, or nothing.
  std::string_view At(size_t record) const;
  // The share of the values that have this look, or 0 if there are none.
  double ShareOf(Look look) const;
  bool Any(Look look) const;

 private:
  std::vector<Entry> entries_;
};

// Whether there are several values, and they count up by one from 0 or 1.
bool CountsRows(const FieldSample& ids);

// Whether `ids` has no value in some record that has a text.
bool HasGaps(const FieldSample& ids, const FieldSample& texts);

// Whether a tenth of the records or more have the id of an earlier one with
// another text. An edit, which keeps the time and the author, does not count.
bool IsShared(const FieldSample& ids, const FieldSample& texts,
              const FieldSample& times, const FieldSample& authors);

// Whether some record has different values in the two.
bool Differ(const FieldSample& first, const FieldSample& second);

// How much the times tell.
enum class Exactness { kDay, kLocalTime, kMoment };
Exactness ExactnessOf(const FieldSample& times);

// Whether `exact` has the moments of `rough`, which may lack zone or clock.
bool AreSameMoments(const FieldSample& rough, const FieldSample& exact);

// Whether under a quarter of the records have a tag that their text has too, as
// a hashtag or in words. False if no record has both.
bool AreForeignTo(const FieldSample& tags, const FieldSample& texts);

// Whether each record has one tag, while its text may have more hashtags: the
// tag is then what was searched for.
bool IsSearchedTag(const FieldSample& tags, const FieldSample& texts);

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_FIELD_SAMPLE_H_
