// Counts of likes and followers, as exports spell them.

#ifndef HIMAG_UTIL_COUNTS_H_
#define HIMAG_UTIL_COUNTS_H_

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"

namespace himag {
namespace counts_internal {

// Removes the first of `marks` that `text` starts with, and returns it.
template <size_t kCount>
std::string_view TakeMark(std::string_view& text,
                          const std::array<std::string_view, kCount>& marks) {
  for (const std::string_view mark : marks) {
    if (!text.starts_with(mark)) continue;
    text.remove_prefix(mark.size());
    return mark;
  }
  return {};
}

// Moves the digits that `text` starts with to the end of `number`, and returns
// how many there were.
inline int TakeDigits(std::string_view& text, double& number) {
  int digits = 0;
  for (; !text.empty() && absl::ascii_isdigit(text.front()); ++digits) {
    number = 10 * number + (text.front() - '0');
    text.remove_prefix(1);
  }
  return digits;
}

// Removes a final unit such as K or 万, and returns what it multiplies by.
inline double TakeUnit(std::string_view& text) {
  constexpr std::pair<std::string_view, double> kUnits[] = {
      {"k", 1e3},    {"K", 1e3},    {"m", 1e6},   {"M", 1e6},  {"b", 1e9},
      {"B", 1e9},    {"w", 1e4},    {"千", 1e3},  {"万", 1e4}, {"萬", 1e4},
      {"亿", 1e8},   {"億", 1e8},   {"천", 1e3},  {"만", 1e4}, {"Tsd.", 1e3},
      {"Mio.", 1e6}, {"mio.", 1e6}, {"mil", 1e3}, {"mi", 1e6}, {"mln", 1e6},
      {"tys.", 1e3}, {"тыс.", 1e3}, {"млн", 1e6}};
  if (text.ends_with('+')) text.remove_suffix(1);
  if (text.empty() || absl::ascii_isdigit(text.back())) return 1;
  for (const auto& [unit, scale] : kUnits) {
    if (!text.ends_with(unit)) continue;
    text.remove_suffix(unit.size());
    for (const std::string_view space : {" ", "\u00A0", "\u202F"}) {
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
    return scale;
  }
  return 1;
}

}  // namespace counts_internal

// Reads 1204, 1204.0, `1,204`, `1.204`, `1 204`, `1,20,400`, `1.2K`, `1,2k`,
// `3M` and `10万+`. Anything else, such as a negative number, is no count.
inline std::optional<int64_t> ParseCount(std::string_view text) {
  using counts_internal::TakeDigits;
  constexpr std::array<std::string_view, 7> kMarks = {
      ",", ".", " ", "'", "\u00A0", "\u202F", "\u2019"};
  constexpr double kMostCount = 1e15;  // A double holds it exactly.
  const absl::string_view bare =
      absl::StripAsciiWhitespace(absl::string_view(text.data(), text.size()));
  text = {bare.data(), bare.size()};
  double scale = counts_internal::TakeUnit(text);

  const bool starts_with_zero = text.starts_with('0');
  double number = 0;
  int digits = TakeDigits(text, number);
  if (digits == 0) return std::nullopt;
  const bool may_be_grouped = digits <= 3 && !starts_with_zero;
  std::string_view grouping;  // The mark between thousands.
  while (!text.empty()) {
    const std::string_view mark = counts_internal::TakeMark(text, kMarks);
    digits = TakeDigits(text, number);
    if (digits == 0) return std::nullopt;
    const bool is_last = text.empty();
    // India groups by two digits above the thousands.
    const bool is_group = digits == 3 || (digits == 2 && text.starts_with(','));
    const bool is_fraction_of_unit = is_last && scale > 1 && mark == ".";
    if (is_group && may_be_grouped && !is_fraction_of_unit &&
        (grouping.empty() || mark == grouping)) {
      grouping = mark;
    } else if (is_last && mark != grouping && (mark == "." || mark == ",")) {
      scale /= std::pow(10, digits);
    } else {
      return std::nullopt;
    }
  }
  const double count = number * scale;
  if (!std::isfinite(count) || count > kMostCount) return std::nullopt;
  return std::llround(count);
}

}  // namespace himag

#endif  // HIMAG_UTIL_COUNTS_H_
