// Taking the text of a date and a time apart.

#ifndef HIMAG_FILES_RECORDS_TIME_SCANNER_H_
#define HIMAG_FILES_RECORDS_TIME_SCANNER_H_

#include <optional>
#include <string_view>
#include <vector>

#include "absl/time/time.h"

namespace himag::files {

// What a text says, before day and month are told apart.
struct TimeParts {
  std::vector<std::string_view> numbers;  // Of the date, as written.
  int named_month = 0;
  char separator = 0;       // After the first number.
  bool year_first = false;  // It is marked as the year, as in 25年3月4日.
  bool has_clock = false;
  int hour = 0;
  int minute = 0;
  int second = 0;
  absl::Duration fraction;
  std::optional<int> offset_minutes;
  std::optional<absl::TimeZone> zone;  // If it is spelt out.
  bool standard_time = false;          // The name of `zone` says so.
};

// `digits` has at most nine.
inline int ValueOfDigits(std::string_view digits) {
  int value = 0;
  for (const char digit : digits) value = 10 * value + (digit - '0');
  return value;
}

// Nothing if `text` holds what no time does. It is from FoldForCalendar(), and
// must outlive the parts.
std::optional<TimeParts> ScanTime(std::string_view text);

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_TIME_SCANNER_H_
