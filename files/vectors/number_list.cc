#include "files/vectors/number_list.h"

#include <algorithm>
#include <optional>

#include "files/text.h"
#include "util/status.h"

namespace himag::files {
namespace {

constexpr std::string_view kBlanksInList = " \t\r\n";

// What a call such as `np.float32(0.5)` or `tensor([1., 2.], dtype=...)` was
// given. Any other text stays as it is.
std::string_view WithoutCall(std::string_view text) {
  if (!text.ends_with(')') || !IsLetter(text[0])) return text;
  const size_t open = text.find('(');
  if (open == std::string_view::npos) return text;
  const std::string_view given = text.substr(open + 1, text.size() - open - 2);
  if (!given.starts_with('[')) return given;
  const size_t close = given.rfind(']');
  return close == std::string_view::npos ? given : given.substr(0, close + 1);
}

std::string_view WithoutBrackets(std::string_view text) {
  constexpr std::string_view kOpening = "[({";
  constexpr std::string_view kClosing = "])}";
  while (text.size() > 1) {
    const size_t kind = kOpening.find(text.front());
    if (kind == std::string_view::npos || text.back() != kClosing[kind]) break;
    text = Trim(text.substr(1, text.size() - 2));
  }
  return text;
}

}  // namespace

std::vector<std::string_view> SplitNumberList(std::string_view text) {
  text = WithoutBrackets(WithoutCall(Trim(text)));
  std::string_view separators = kBlanksInList;
  if (Contains(text, ",")) separators = ",";
  if (Contains(text, ";")) separators = ";";
  std::vector<std::string_view> items;
  while (!text.empty()) {
    const size_t end = std::min(text.find_first_of(separators), text.size());
    items.push_back(WithoutCall(Trim(text.substr(0, end))));
    text = Trim(text.substr(std::min(end + 1, text.size())));
  }
  return items;
}

absl::StatusOr<std::vector<float>> ParseVector(
    std::span<const std::string_view> items, char decimal_mark) {
  std::vector<float> vector;
  vector.reserve(items.size());
  for (const std::string_view item : items) {
    if (item == "...") {
      return InvalidArgument(
          "was shortened with \"...\" when it was printed; write it whole, as "
          "tolist() gives it");
    }
    // In a list, a blank parts two numbers and never groups digits.
    const std::optional<double> number =
        Contains(item, " ") ? std::nullopt : ParseNumber(item, decimal_mark);
    if (!number) {
      return InvalidArgument("has {} at index {}, which is not a number",
                             Quoted(item), vector.size());
    }
    vector.push_back(static_cast<float>(*number));
  }
  return vector;
}

}  // namespace himag::files
