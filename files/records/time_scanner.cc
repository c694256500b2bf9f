#include "files/records/time_scanner.h"

#include <algorithm>
#include <initializer_list>
#include <string>
#include <utility>

#include "files/records/calendar_names.h"
#include "files/text.h"

namespace himag::files {
namespace {

// In English, German, French, Spanish, Portuguese, Italian, Dutch and the
// Scandinavian languages. ICU is asked for the others.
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
    "t at of de um à kl uhr st nd rd th er mon tue tues wed thu thur thurs fri "
    "sat sun monday tuesday wednesday thursday friday saturday sunday a las la "
    "del às alle ore om den klo o feira pukul г года в р о ·";

// Minutes east of Greenwich. IST, which is three zones, is left out.
constexpr std::pair<std::string_view, int> kZones[] = {
    {"z utc ut gmt wet", 0},
    {"cet mez bst west wat", 60},
    {"cest mesz eet sast", 120},
    {"eest msk eat trt", 180},
    {"pkt", 300},
    {"wib ict", 420},
    {"sgt hkt awst myt pht wita", 480},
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

bool IsWordByte(char byte) { return IsLetter(byte) || !IsAscii(byte); }

class TimeScanner {
 public:
  explicit TimeScanner(std::string_view text) : rest_(text) {}

  std::optional<TimeParts> Scan() {
    while (!rest_.empty()) {
      // As in "GMT+0100 (Central European Time)".
      if (parts_.offset_minutes && (Take("(") || Take("["))) break;
      if (!Step()) return std::nullopt;
    }
    if (early_noon_ && !Noon(*early_noon_)) return std::nullopt;
    return std::move(parts_);
  }

 private:
  bool Step() {
    if (IsDigit(rest_[0])) return Number();
    if (parts_.has_clock && rest_.size() > 1 && IsDigit(rest_[1])) {
      if (Take("+")) return Offset(1);
      if (Take("-")) return Offset(-1);
    }
    if (IsWordByte(rest_[0])) return SpeltZone() || EastAsianSign() || Word();
    const bool punctuation = Contains(" ,./-_'()[]", rest_.substr(0, 1));
    rest_.remove_prefix(1);
    return punctuation;
  }

  bool Take(std::string_view prefix) {
    if (!rest_.starts_with(prefix)) return false;
    rest_.remove_prefix(prefix.size());
    return true;
  }

  bool TakeAny(std::initializer_list<std::string_view> prefixes) {
    return std::ranges::any_of(
        prefixes, [&](std::string_view prefix) { return Take(prefix); });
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
    value = ValueOfDigits(rest_.substr(1, 2));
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
    parts_.hour = ValueOfDigits(digits.substr(0, 2));
    if (digits.size() == 4 || digits.size() == 6) {
      parts_.minute = ValueOfDigits(digits.substr(2, 2));
      parts_.second = ValueOfDigits(digits.substr(4));
    } else if (digits.size() > 2) {
      return false;
    } else if (TakeAny({"時", "时", "点", "點", "시"})) {
      return TakeUnit({"分", "분"}, parts_.minute) &&
             TakeUnit({"秒", "초"}, parts_.second);
    } else if (!rest_.empty() && Contains(":.-_h", rest_.substr(0, 1))) {
      const char mark = rest_[0];
      if (!TakePair(mark, parts_.minute)) return false;
      if (!TakePair(mark, parts_.second)) return true;
    }
    if (rest_.size() > 1 && IsDigit(rest_[1]) && (Take(".") || Take(","))) {
      std::string micros(TakeDigits());
      micros.resize(6, '0');
      parts_.fraction = absl::Microseconds(ValueOfDigits(micros));
    }
    return true;
  }

  // Takes a number such as that of 15分, if one comes next.
  bool TakeUnit(std::initializer_list<std::string_view> units, int& value) {
    Take(" ");
    const std::string_view digits = TakeDigits();
    if (digits.size() > 2) return false;
    value = ValueOfDigits(digits);
    return digits.empty() || TakeAny(units) || rest_.empty();
  }

  bool Offset(int sign) {
    const std::string_view digits = TakeDigits();
    if (digits.empty() || digits.size() > 4) return false;
    const size_t split = digits.size() > 2 ? digits.size() - 2 : digits.size();
    const int hours = ValueOfDigits(digits.substr(0, split));
    int minutes = ValueOfDigits(digits.substr(split));
    TakePair(':', minutes);
    parts_.offset_minutes = sign * (60 * hours + minutes);
    has_offset_ = true;
    return hours <= 14 && minutes < 60;
  }

  // Takes the words up to the next number, if they name a zone.
  bool SpeltZone() {
    constexpr size_t kShortestName = 8;
    if (!parts_.has_clock || parts_.zone) return false;
    std::string_view name = rest_.substr(0, rest_.find_first_of("0123456789"));
    while (!IsWordByte(name.back())) name.remove_suffix(1);
    if (name.size() < kShortestName) return false;
    parts_.zone = ZoneNamed(name);
    if (!parts_.zone) return false;
    parts_.standard_time = Contains(name, "standard");
    rest_.remove_prefix(name.size());
    return true;
  }

  // Chinese, Japanese and Korean need no blanks between these signs, and name
  // the half of the day before the clock.
  bool EastAsianSign() {
    if (IsAscii(rest_[0])) return false;
    if (TakeAny({"年", "년"})) {
      parts_.year_first |= parts_.numbers.size() == 1;
    } else if (TakeAny({"上午", "早上", "凌晨", "清晨", "午前", "오전"})) {
      early_noon_ = 0;
    } else if (TakeAny({"下午", "晚上", "午後", "오후"})) {
      early_noon_ = 12;
    } else {  // Months, days and weekdays.
      return TakeAny({"月", "日", "号", "中午", "星期", "周", "週",
                      "曜", "一", "二", "三",   "四",   "五", "六",
                      "天", "火", "水", "木",   "金",   "土", "월",
                      "일", "요", "화", "수",   "목",   "금", "토"});
    }
    return true;
  }

  bool Word() {
    if (TakeAny({"a.m", "a. m"})) return Noon(0);
    if (TakeAny({"p.m", "p. m"})) return Noon(12);
    size_t size = 0;
    while (size < rest_.size() && IsWordByte(rest_[size])) ++size;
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
      if (IsOneOf(word, kMonths[month - 1])) return Month(word, month);
    }
    if (word.size() == 1) return false;  // Spares ICU ids such as "p17".
    if (const int month = MonthNamed(word)) return Month(word, month);
    return IsWeekday(word);
  }

  bool Month(std::string_view word, int month) {
    const bool first = parts_.named_month == 0 || may_be_tuesday_;
    may_be_tuesday_ = word == "mar" && parts_.numbers.empty();
    parts_.named_month = month;
    return first;
  }

  bool Noon(int hours) {
    if (!parts_.has_clock || parts_.hour > 12) return false;
    parts_.hour = parts_.hour % 12 + hours;
    return true;
  }

  std::string_view rest_;
  TimeParts parts_;
  bool has_offset_ = false;
  bool may_be_tuesday_ = false;    // The month, as in "mar. 8 avr. 2025".
  std::optional<int> early_noon_;  // For Noon(), once the clock is known.
};

}  // namespace

std::optional<TimeParts> ScanTime(std::string_view text) {
  return TimeScanner(text).Scan();
}

}  // namespace himag::files
