#include "files/records/times.h"

#include <cmath>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/time/civil_time.h"
#include "files/text.h"

namespace himag::files {
namespace {

constexpr size_t kLongestTime = 100;

// In English, German, French, Spanish, Portuguese, Italian, Dutch and the
// Scandinavian languages.
// NOLINTBEGIN(bugprone-suspicious-missing-comma): long lists are wrapped.
constexpr std::string_view kMonths[] = {
    "jan january januar janvier janv enero ene janeiro gennaio gen januari",
    "feb february februar février févr febrero fevereiro fev febbraio februari",
    "mar march märz mär mrz mars marzo março maart mrt marts",
    "apr april avril avr abril abr aprile",
    "may mai mayo maio maggio mag mei maj",
    "jun june juni juin junio junho giugno giu",
    "jul july juli juillet juil julio julho luglio lug",
    "aug august août agosto ago augustus augusti",
    "sep sept september septembre septiembre setembro set settembre",
    "oct october oktober okt octobre octubre outubro out ottobre ott",
    "nov november novembre noviembre novembro",
    "dec december dezember dez décembre déc diciembre dic dezembro dicembre "
    "des desember",
};
// NOLINTEND(bugprone-suspicious-missing-comma)

constexpr std::string_view kFillers =
    "t at of de um à kl uhr st nd rd th er 年 月 日 년 월 일 mon tue tues wed "
    "thu "
    "thur thurs fri sat sun monday tuesday wednesday thursday friday saturday "
    "sunday montag dienstag mittwoch donnerstag freitag samstag sonntag";

// Minutes east of Greenwich. IST, which is three zones, is left out.
constexpr std::pair<std::string_view, int> kZones[] = {
    {"z utc ut gmt wet", 0},
    {"cet mez bst west wat", 60},
    {"cest mesz eet sast", 120},
    {"eest msk eat", 180},
    {"wib ict", 420},
    {"sgt hkt awst", 480},
    {"jst kst", 540},
    {"acst", 570},
    {"aest", 600},
    {"acdt", 630},
    {"aedt", 660},
    {"nzst", 720},
    {"nzdt", 780},
    {"brt adt", -180},
    {"edt", -240},
    {"est cdt", -300},
    {"cst mdt", -360},
    {"mst pdt", -420},
    {"pst akdt", -480},
    {"akst", -540},
    {"hst", -600},
};

// What a text says, before day and month are told apart.
struct TimeParts {
  std::vector<std::string_view> numbers;  // Of the date, as written.
  int named_month = 0;
  char separator = 0;  // After the first number.
  bool has_clock = false;
  int hour = 0;
  int minute = 0;
  int second = 0;
  absl::Duration fraction;
  std::optional<int> offset_minutes;
};

// `digits` has at most nine.
int ValueOf(std::string_view digits) {
  int value = 0;
  for (const char digit : digits) value = 10 * value + (digit - '0');
  return value;
}

class TimeScanner {
 public:
  // `text` is in lower case, and must outlive the parts.
  explicit TimeScanner(std::string_view text) : rest_(text) {}

  std::optional<TimeParts> Scan() {
    while (!rest_.empty()) {
      // As in "GMT+0100 (Central European Time)".
      if (parts_.offset_minutes && (Take("(") || Take("["))) break;
      if (!Step()) return std::nullopt;
    }
    return std::move(parts_);
  }

 private:
  bool Step() {
    if (IsDigit(rest_[0])) return Number();
    if (parts_.has_clock && rest_.size() > 1 && IsDigit(rest_[1])) {
      if (Take("+")) return Offset(1);
      if (Take("-")) return Offset(-1);
    }
    if (Take(kNoBreakSpace) || Take("\u202F")) return true;
    if (IsLetter(rest_[0]) || !IsAscii(rest_[0])) return Word();
    const bool punctuation = Contains(" ,./-_'()", rest_.substr(0, 1));
    rest_.remove_prefix(1);
    return punctuation;
  }

  bool Take(std::string_view prefix) {
    if (!rest_.starts_with(prefix)) return false;
    rest_.remove_prefix(prefix.size());
    return true;
  }

  std::string_view TakeDigits() {
    size_t size = 0;
    while (size < rest_.size() && IsDigit(rest_[size])) ++size;
    const std::string_view digits = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return digits;
  }

  // Takes `mark` and two digits, if they come next.
  bool TakePair(char mark, int& value) {
    if (rest_.size() < 3 || rest_[0] != mark || !IsDigits(rest_.substr(1, 2))) {
      return false;
    }
    value = ValueOf(rest_.substr(1, 2));
    rest_.remove_prefix(3);
    return true;
  }

  bool Number() {
    const std::string_view digits = TakeDigits();
    auto& numbers = parts_.numbers;
    if (numbers.empty() && digits.size() >= 8) {  // 20240304, 20240304081500
      numbers = {digits.substr(0, 4), digits.substr(4, 2), digits.substr(6, 2)};
      return digits.size() == 8 || Clock(digits.substr(8));
    }
    if (rest_.starts_with(':') ||
        numbers.size() + (parts_.named_month != 0 ? 1 : 0) == 3) {
      return Clock(digits);
    }
    if (numbers.empty() && !rest_.empty()) parts_.separator = rest_[0];
    numbers.push_back(digits);
    return digits.size() <= 2 || digits.size() == 4;
  }

  bool Clock(std::string_view digits) {
    if (std::exchange(parts_.has_clock, true)) return false;
    parts_.hour = ValueOf(digits.substr(0, 2));
    if (digits.size() == 4 || digits.size() == 6) {
      parts_.minute = ValueOf(digits.substr(2, 2));
      parts_.second = ValueOf(digits.substr(4));
    } else if (digits.size() > 2) {
      return false;
    } else if (!rest_.empty() && Contains(":.-_h", rest_.substr(0, 1))) {
      const char mark = rest_[0];
      if (!TakePair(mark, parts_.minute)) return false;
      if (!TakePair(mark, parts_.second)) return true;
    }
    if (rest_.size() > 1 && IsDigit(rest_[1]) && (Take(".") || Take(","))) {
      std::string micros(TakeDigits());
      micros.resize(6, '0');
      parts_.fraction = absl::Microseconds(ValueOf(micros));
    }
    return true;
  }

  bool Offset(int sign) {
    const std::string_view digits = TakeDigits();
    if (digits.size() > 4) return false;
    const size_t split = digits.size() > 2 ? digits.size() - 2 : digits.size();
    const int hours = ValueOf(digits.substr(0, split));
    int minutes = ValueOf(digits.substr(split));
    TakePair(':', minutes);
    parts_.offset_minutes = sign * (60 * hours + minutes);
    has_offset_ = true;
    return hours <= 14 && minutes < 60;
  }

  bool Word() {
    if (Take("a.m")) return Noon(0);
    if (Take("p.m")) return Noon(12);
    size_t size = 0;
    while (size < rest_.size() &&
           (IsLetter(rest_[size]) || !IsAscii(rest_[size])) &&
           !rest_.substr(size).starts_with(kNoBreakSpace)) {
      ++size;
    }
    const std::string_view word = rest_.substr(0, size);
    rest_.remove_prefix(size);
    if (word == "am" || word == "pm") return Noon(word == "am" ? 0 : 12);
    if (IsOneOf(word, kFillers)) return true;
    for (const auto& [names, minutes] : kZones) {
      if (!IsOneOf(word, names)) continue;
      if (!has_offset_) parts_.offset_minutes = minutes;
      return true;
    }
    for (int month = 1; month <= 12; ++month) {
      if (IsOneOf(word, kMonths[month - 1])) {
        return std::exchange(parts_.named_month, month) == 0;
      }
    }
    return false;
  }

  bool Noon(int hours) {
    if (!parts_.has_clock || parts_.hour > 12) return false;
    parts_.hour = parts_.hour % 12 + hours;
    return true;
  }

  std::string_view rest_;
  TimeParts parts_;
  bool has_offset_ = false;
};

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
    return absl::FromCivil(civil, zone) + parts.fraction;
  }
  return absl::FromUnixSeconds(civil - absl::CivilSecond(1970) -
                               60 * *parts.offset_minutes) +
         parts.fraction;
}

int YearOf(std::string_view digits) {
  const int year = ValueOf(digits);
  if (digits.size() != 2) return year;
  return year + (year < 70 ? 2000 : 1900);
}

TimeReadings Certain(std::optional<absl::Time> time) { return {time, time}; }

TimeReadings ReadingsOf(const TimeParts& parts, absl::TimeZone zone) {
  const auto& numbers = parts.numbers;
  if (numbers.size() != (parts.named_month != 0 ? 2 : 3)) return {};
  const bool year_first = numbers[0].size() == 4;
  const int first = ValueOf(numbers[0]);
  const int second = ValueOf(numbers[1]);
  const int year = year_first ? first : YearOf(numbers.back());
  if (parts.named_month != 0) {
    return Certain(TimeOf(year, parts.named_month, year_first ? second : first,
                          parts, zone));
  }
  if (year_first) {
    return Certain(TimeOf(year, second, ValueOf(numbers[2]), parts, zone));
  }
  // In 24-03-04 the year may stand at either end.
  if (parts.separator == '-' && numbers[2].size() == 2) return {};
  return {TimeOf(year, second, first, parts, zone),
          TimeOf(year, first, second, parts, zone), parts.separator == '.'};
}

// Reads a spreadsheet's days, or seconds since 1970 or their thousandths,
// millionths or billionths. Only one unit gives a time since 1973.
std::optional<absl::Time> TimeOfCount(double count,
                                      const TimeConventions& conventions) {
  if (count >= 20'000 && count < 80'000) {
    const absl::CivilSecond start = conventions.days_from_1904
                                        ? absl::CivilSecond(1904)
                                        : absl::CivilSecond(1899, 12, 30);
    return absl::FromCivil(start + std::llround(count * 86'400),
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

// The spelling of most large files, 2024-03-04T08:15:00Z, without the scanner.
std::optional<absl::Time> ParsePlainUtc(std::string_view text) {
  constexpr std::string_view kPattern = "0000-00-00T00:00:00Z";
  if (text.size() != kPattern.size()) return std::nullopt;
  for (size_t i = 0; i < kPattern.size(); ++i) {
    if (kPattern[i] == '0' ? !IsDigit(text[i]) : kPattern[i] != text[i]) {
      return std::nullopt;
    }
  }
  const auto pair = [&](size_t at) { return ValueOf(text.substr(at, 2)); };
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
  // A spreadsheet's 1.71E+12 has lost the time.
  if (Contains(text, "E+") && text.size() < 14) return {};
  if (const auto count = ParseNumber(text, '.')) {
    if (const auto time = TimeOfCount(*count, conventions))
      return Certain(time);
  }
  const std::string lower = Lower(text);
  const std::optional<TimeParts> parts = TimeScanner(lower).Scan();
  return parts ? ReadingsOf(*parts, conventions.zone) : TimeReadings();
}

std::optional<absl::TimeZone> ParseTimeZone(std::string_view text) {
  absl::TimeZone zone;
  const bool place = Contains(text, "/") && IsLetter(text[0]) &&
                     text.find_first_of(".:") == std::string_view::npos;
  if (place && absl::LoadTimeZone(std::string(text), &zone)) return zone;
  const std::string clock = "0:00 " + Lower(text);
  const std::optional<TimeParts> parts = TimeScanner(clock).Scan();
  if (!parts || !parts->offset_minutes) return std::nullopt;
  return absl::FixedTimeZone(60 * *parts->offset_minutes);
}

}  // namespace himag::files
