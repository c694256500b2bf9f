#include "client/command/flags/period.h"

#include "files/records/times.h"

namespace himag::command {
namespace {

absl::StatusOr<google::protobuf::Timestamp> ParseDate(const std::string& text) {
  const files::TimeReadings readings = files::ParseTime(text, {});
  if (!readings.day_first || readings.day_first != readings.month_first) {
    return InvalidArgument(
        "{} is not a date such as 2025-02-17 or 2025-02-17T09:00+01:00",
        Quoted(text));
  }
  const timespec parts = absl::ToTimespec(*readings.day_first);
  google::protobuf::Timestamp date;
  date.set_seconds(parts.tv_sec);
  date.set_nanos(static_cast<int32_t>(parts.tv_nsec));
  return date;
}

}  // namespace

absl::StatusOr<absl::Duration> ParseSpan(const std::string& text) {
  ASSIGN_OR_RETURN(const absl::Duration span, ParseDuration(text));
  if (span == absl::ZeroDuration()) return InvalidArgument("must be above 0");
  if (text.ends_with('m')) {
    Warn(fmt::format("{} is minutes; for months give days, as in 90d", text));
  }
  return span;
}

void SetDuration(absl::Duration duration, google::protobuf::Duration& field) {
  field.set_seconds(absl::IDivDuration(duration, absl::Seconds(1), &duration));
  field.set_nanos(absl::ToInt64Nanoseconds(duration));
}

Period::Period(const Flags& flags, Usual usual) {
  const Flags period = flags.Under(
      usual == kLastWeek
          ? "The period, by the posts' own times"
          : "The period, by the posts' own times (without one, all posts)");
  period.Parsed(
      "--until", "DATE",
      "It ends before this, in UTC [just after the newest post]", ParseDate,
      [this](const google::protobuf::Timestamp& date) { until_ = date; });
  period.Parsed("--period", "TIME", "Its length [7d]", ParseSpan,
                [this](absl::Duration length) { length_ = length; });
}

}  // namespace himag::command
