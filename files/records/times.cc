#include "files/records/times.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>

#include "absl/time/civil_time.h"
#include "files/records/calendar_names.h"
#include "files/records/time_scanner.h"
#include "files/text.h"

namespace himag::files {
namespace {

constexpr size_t kLongestTime = 100;

std::optional<absl::Time> TimeOf(int year, int month, int day,
                                 const TimeParts& parts, absl::TimeZone zone) {
  const absl::CivilDay date(year, month, day);
  if (year < 1900 || year > 2200 || date.month() != month ||
      date.day() != day || parts.hour > 24 || parts.minute > 59 ||
      parts.second > 60) {
    return std::nullopt;
  }
  const absl::CivilSecond civil(year, month, day, parts.hour, parts.minute,
                                parts.second);
  if (!parts.offset_minutes) {
    if (!parts.zone) return absl::FromCivil(civil, zone) + parts.fraction;
    // The hour in which summer time ends comes twice.
    const absl::TimeZone::TimeInfo time = parts.zone->At(civil);
    const bool later = parts.standard_time && time.post > time.pre;
    return (later ? time.post : time.pre) + parts.fraction;
  }
  return absl::FromUnixSeconds(civil - absl::CivilSecond(1970) -
                               60 * *parts.offset_minutes) +
         parts.fraction;
}

int YearOf(std::string_view digits) {
  const int year = ValueOfDigits(digits);
  if (digits.size() != 2) return year;
  return year + (year < 70 ? 2000 : 1900);
}

TimeReadings Certain(std::optional<absl::Time> time) { return {time, time}; }

TimeReadings ReadingsOf(const TimeParts& parts, absl::TimeZone zone) {
  const auto& numbers = parts.numbers;
  if (numbers.size() != (parts.named_month != 0 ? 2 : 3)) return {};
  const bool year_first = parts.year_first || numbers[0].size() == 4;
  const int first = ValueOfDigits(numbers[0]);
  const int second = ValueOfDigits(numbers[1]);
  const int year = YearOf(year_first ? numbers[0] : numbers.back());
  if (parts.named_month != 0) {
    return Certain(TimeOf(year, parts.named_month, year_first ? second : first,
                          parts, zone));
  }
  if (year_first) {
    return Certain(
        TimeOf(year, second, ValueOfDigits(numbers[2]), parts, zone));
  }
  // In 24-03-04 the year may stand at either end.
  if (parts.separator == '-' && numbers[2].size() == 2) return {};
  return {TimeOf(year, second, first, parts, zone),
          TimeOf(year, first, second, parts, zone), parts.separator == '.'};
}

bool IsDayNumber(double count) { return count >= 20'000 && count < 80'000; }

absl::CivilSecond DayZero(const TimeConventions& conventions) {
  return conventions.days_from_1904 ? absl::CivilSecond(1904)
                                    : absl::CivilSecond(1899, 12, 30);
}

// Spells out a spreadsheet's day that stands before a clock: "45468 22:01".
void SpellDayNumber(std::string& text, const TimeConventions& conventions) {
  const size_t blank = text.find(' ');
  if (blank == text.npos || !Contains(text, ":")) return;
  const std::optional<double> days = ParseNumber(text.substr(0, blank), '.');
  if (!days || !IsDayNumber(*days)) return;
  const absl::CivilDay day =
      absl::CivilDay(DayZero(conventions)) + static_cast<int>(*days);
  text.replace(0, blank, absl::FormatCivilTime(day));
}

// Reads a spreadsheet's days, or seconds since 1970 or their thousandths,
// millionths or billionths. Only one unit gives a time since 1973.
std::optional<absl::Time> TimeOfCount(double count,
                                      const TimeConventions& conventions) {
  if (IsDayNumber(count)) {
    return absl::FromCivil(DayZero(conventions) + std::llround(count * 86'400),
                           conventions.zone);
  }
  for (const double per_second : {1.0, 1e3, 1e6, 1e9}) {
    if (count >= 1e8 * per_second && count < 7e9 * per_second) {
      return absl::FromUnixMicros(
          std::llround(static_cast<long double>(count) * 1e6 / per_second));
    }
  }
  return std::nullopt;
}

// Whether `text` is like 8:15, or like 下午8:15.
bool HasClockForm(std::string_view text) {
  const size_t hour = text.find_first_of("0123456789");
  return hour != text.npos && text.substr(hour).find(':') <= 2;
}

// The spelling of most large files, 2024-03-04T08:15:00Z, without the scanner.
std::optional<absl::Time> ParsePlainUtc(std::string_view text) {
  constexpr std::string_view kPattern = "0000-00-00T00:00:00Z";
  if (text.size() != kPattern.size()) return std::nullopt;
#pragma GCC unroll 20
  for (size_t i = 0; i < kPattern.size(); ++i) {
    if (kPattern[i] == '0' ? !IsDigit(text[i]) : kPattern[i] != text[i]) {
      return std::nullopt;
    }
  }
  const auto pair = [&](size_t at) {
    return 10 * (text[at] - '0') + (text[at + 1] - '0');
  };
  return TimeOf(100 * pair(0) + pair(2), pair(5), pair(8),
                {.hour = pair(11),
                 .minute = pair(14),
                 .second = pair(17),
                 .offset_minutes = 0},
                {});
}

}  // namespace

TimeReadings ParseTime(std::string_view text,
                       const TimeConventions& conventions) {
  if (const auto time = ParsePlainUtc(text)) return Certain(time);
  if (text.size() > kLongestTime) return {};
  if (text.size() > 2 && text.starts_with('"') && text.ends_with('"')) {
    text = text.substr(1, text.size() - 2);
  }
  // .NET writes /Date(1741119300000+0100)/, whose count is in UTC.
  if (constexpr std::string_view kMark = "/Date("; text.starts_with(kMark)) {
    text.remove_prefix(kMark.size());
    text = text.substr(0, text.find_first_of("+-)"));
  }
  // A spreadsheet's 1.71E+12 has lost the time.
  if (Contains(text, "E+") && text.size() < 14) return {};
  if (const auto count = ParseNumber(text, '.')) {
    if (const auto time = TimeOfCount(*count, conventions))
      return Certain(time);
  }
  std::string folded = FoldForCalendar(text);
  if (std::ranges::none_of(folded, IsDigit)) return {};
  SpellDayNumber(folded, conventions);
  const std::optional<TimeParts> parts = ScanTime(folded);
  return parts ? ReadingsOf(*parts, conventions.zone) : TimeReadings();
}

std::string JoinTime(std::string_view date, std::string_view clock,
                     std::string_view zone) {
  std::string_view day = date;
  // A date that was saved as a time has been given midnight.
  for (const std::string_view midnight : {" 00:00:00", "T00:00:00", " 0:00"}) {
    if (day.ends_with(midnight)) day.remove_suffix(midnight.size());
  }
  if (day.empty() || Contains(day, ":")) return std::string(date);
  std::string joined = fmt::format("{} {}", day, clock);
  if (const std::optional<double> part = ParseNumber(clock, '.');
      part > 0 && part < 1) {  // A spreadsheet's share of a day.
    const int64_t seconds = std::llround(*part * 86'400);
    joined = fmt::format("{} {}:{:02}:{:02}", day, seconds / 3600,
                         seconds / 60 % 60, seconds % 60);
  } else if (!HasClockForm(clock)) {
    return std::string(date);
  }
  // A column may hold the zone of the author's profile, and not of the time, so
  // only an offset is trusted.
  if (zone.starts_with('+') || zone.starts_with('-'))
    joined.append(" ").append(zone);
  return joined;
}

std::optional<absl::TimeZone> ParseTimeZone(std::string_view text) {
  absl::TimeZone zone;
  const bool place = Contains(text, "/") && IsLetter(text[0]) &&
                     text.find_first_of(".:") == std::string_view::npos;
  if (place && absl::LoadTimeZone(std::string(text), &zone)) return zone;
  const std::string clock = "0:00 " + FoldForCalendar(text);
  const std::optional<TimeParts> parts = ScanTime(clock);
  if (!parts) return std::nullopt;
  if (!parts->offset_minutes) return parts->zone;
  return absl::FixedTimeZone(60 * *parts->offset_minutes);
}

}  // namespace himag::files
