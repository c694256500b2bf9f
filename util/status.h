// Making and passing on absl::Status. Messages are formatted as by fmt.

#ifndef HIMAG_UTIL_STATUS_H_
#define HIMAG_UTIL_STATUS_H_

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace himag {

// A function that makes errors of one code:
//   return InvalidArgument("weight {} is above 1", weight);
template <absl::StatusCode kCode>
struct ErrorMaker {
  template <typename... Args>
  absl::Status operator()(fmt::format_string<Args...> format,
                          Args&&... args) const {
    return {kCode, fmt::format(format, std::forward<Args>(args)...)};
  }
};

// NOLINTBEGIN(readability-identifier-naming): they are used as functions.
inline constexpr ErrorMaker<absl::StatusCode::kAborted> Aborted;
inline constexpr ErrorMaker<absl::StatusCode::kAlreadyExists> AlreadyExists;
inline constexpr ErrorMaker<absl::StatusCode::kCancelled> Cancelled;
inline constexpr ErrorMaker<absl::StatusCode::kDataLoss> DataLoss;
inline constexpr ErrorMaker<absl::StatusCode::kFailedPrecondition>
    FailedPrecondition;
inline constexpr ErrorMaker<absl::StatusCode::kInternal> Internal;
inline constexpr ErrorMaker<absl::StatusCode::kInvalidArgument> InvalidArgument;
inline constexpr ErrorMaker<absl::StatusCode::kNotFound> NotFound;
inline constexpr ErrorMaker<absl::StatusCode::kResourceExhausted>
    ResourceExhausted;
inline constexpr ErrorMaker<absl::StatusCode::kUnavailable> Unavailable;
// NOLINTEND(readability-identifier-naming)

inline std::string_view MessageOf(const absl::Status& status) {
  return {status.message().data(), status.message().size()};
}

// Returns `status` with "place: " before its message, if it is an error.
inline absl::Status Annotate(const absl::Status& status,
                             std::string_view place) {
  if (status.ok()) return status;
  return {status.code(), fmt::format("{}: {}", place, MessageOf(status))};
}

// Quotes users' text for a message: cut short, and with control characters and
// invalid UTF-8 escaped.
inline std::string Quoted(std::string_view text) {
  constexpr size_t kLongest = 80;
  if (text.size() <= kLongest) return fmt::format("{:?}", text);
  size_t end = kLongest;
  while (end > kLongest - 3 && (text[end] & 0xC0) == 0x80) --end;
  return fmt::format("{:?}...", text.substr(0, end));
}

}  // namespace himag

#define RETURN_IF_ERROR(expression)                                     \
  do {                                                                  \
    if (absl::Status himag_status = (expression); !himag_status.ok()) { \
      return himag_status;                                              \
    }                                                                   \
  } while (false)

// ASSIGN_OR_RETURN(const int count, CountOrError());
#define ASSIGN_OR_RETURN(target, expression)                          \
  HIMAG_ASSIGN_OR_RETURN(HIMAG_JOIN(himag_result_, __LINE__), target, \
                         expression)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define HIMAG_ASSIGN_OR_RETURN(result, target, expression) \
  auto result = (expression);                              \
  if (!result.ok()) return result.status();                \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
#define HIMAG_JOIN(a, b) HIMAG_JOIN_TOKENS(a, b)
#define HIMAG_JOIN_TOKENS(a, b) a##b

#endif  // HIMAG_UTIL_STATUS_H_
