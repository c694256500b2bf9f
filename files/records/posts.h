// Making posts of the fields that a format has found.

#ifndef HIMAG_FILES_RECORDS_POSTS_H_
#define HIMAG_FILES_RECORDS_POSTS_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "files/reading.h"
#include "files/records/times.h"

namespace himag::files {

class FieldChoice;

// Trimmed text, as it stands in the file.
struct PostFields {
  int64_t line = 0;
  std::optional<std::string_view> id;  // Absent if the file gives posts none.
  std::string_view caption;
  std::vector<std::string_view> tags;  // Each may list several.
  bool phrases = false;  // In `tags`, blanks part words and not tags.
  std::string_view time;
  std::string_view author;
  std::string_view url;
  std::vector<std::pair<std::string_view, std::string_view>> attributes;
  std::string_view vector;  // A list of numbers.
  int64_t record = 0;       // Its number among those that Reading counts.
};

// Sends one file's posts to the sink, in order. From a date such as 03/04/2024
// on, posts are held back until another shows which of day and month is first.
class PostWriter {
 public:
  explicit PostWriter(Reading& reading);
  ~PostWriter();

  TimeConventions& conventions() { return conventions_; }

  // Learns which fields were chosen, so that messages can name them.
  void Adopt(const FieldChoice& choice);

  absl::Status Add(const PostFields& fields);
  // Warns if posts have replaced each other, or none has a text.
  absl::Status Finish();

 private:
  struct Pending;

  // Whether the time agrees with the order of dates, which it may settle.
  bool Agrees(const TimeReadings& time);
  absl::Status SettleDateOrder();
  absl::Status Release();
  absl::Status Send(Pending& pending);
  void Count(const Pending& pending);
  void WarnOfCounts();

  Reading& reading_;
  TimeConventions conventions_;
  DateOrder order_;
  std::unique_ptr<Pending> next_;  // Reused, with the memory of its strings.
  std::vector<Pending> held_;
  int64_t first_held_line_ = 0;
  std::string first_held_time_;

  // The names of the fields, or empty.
  std::string id_name_, time_name_, url_name_;
  bool url_names_posts_ = true;
  bool numbered_ = false;  // No field can give posts with vectors an id.

  int64_t post_count_ = 0;
  int64_t repeat_count_ = 0;
  int64_t collapsed_count_ = 0;  // Repeats with another text.
  int64_t first_collapsed_line_ = 0;
  bool has_text_ = false;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_POSTS_H_
