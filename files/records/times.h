// Reading dates and times as people and programs spell them.

#ifndef HIMAG_FILES_RECORDS_TIMES_H_
#define HIMAG_FILES_RECORDS_TIMES_H_

#include <optional>
#include <string>
#include <string_view>

#include "absl/time/time.h"

namespace himag::files {

// The two ways to read a time. They differ only for a date such as 03/04/2024.
// For 25/04/2024 only `day_first` is set, and for what is no time, neither is.
struct TimeReadings {
  std::optional<absl::Time> day_first;
  std::optional<absl::Time> month_first;
  // It is written as 03.04.2024, which is day first by custom.
  bool dotted = false;
};

struct TimeConventions {
  // Of times that name none.
  absl::TimeZone zone = absl::UTCTimeZone();
  // A workbook's days count from 1904, and not from 1900.
  bool days_from_1904 = false;
};

TimeReadings ParseTime(std::string_view text,
                       const TimeConventions& conventions);

// Joins a date, a time of day and a zone that have a cell each, for ParseTime.
// A date that has its own time of day is returned as it is.
std::string JoinTime(std::string_view date, std::string_view clock,
                     std::string_view zone);

// Reads a name such as Europe/Oslo or EST, or an offset such as +05:30.
std::optional<absl::TimeZone> ParseTimeZone(std::string_view text);

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_TIMES_H_
