// The names of months, weekdays and time zones in the main languages, from
// ICU's data. Each table is read when it is first needed. Thread-safe.

#ifndef HIMAG_FILES_RECORDS_CALENDAR_NAMES_H_
#define HIMAG_FILES_RECORDS_CALENDAR_NAMES_H_

#include <optional>
#include <string>
#include <string_view>

#include "absl/time/time.h"

namespace himag::files {

// `text` in lower case, with plain digits, blanks and signs, and without
// invisible marks. The other functions take names in this form.
std::string FoldForCalendar(std::string_view text);

// From 1 to 12, or 0 if `word` names no month, or another in each language.
int MonthNamed(std::string_view word);

bool IsWeekday(std::string_view word);

// Reads Windows' "w. europe standard time", Unicode's "central european summer
// time", or "europe/oslo". Each names a place, whose rules for summer apply.
std::optional<absl::TimeZone> ZoneNamed(std::string_view name);

}  // namespace himag::files

#endif  // HIMAG_FILES_RECORDS_CALENDAR_NAMES_H_
