// The flags --until and --period.

#ifndef HIMAG_CLIENT_COMMAND_FLAGS_PERIOD_H_
#define HIMAG_CLIENT_COMMAND_FLAGS_PERIOD_H_

#include <optional>
#include <string>

#include "client/command/frame/session.h"

namespace himag::command {

// As ParseDuration(), but refuses 0, and warns that `m` is not months.
absl::StatusOr<absl::Duration> ParseSpan(const std::string& text);

void SetDuration(absl::Duration duration, google::protobuf::Duration& field);

class Period {
 public:
  // What the service looks at when neither flag is given.
  enum Usual { kLastWeek, kAllPosts };

  explicit Period(const Flags& flags, Usual usual = kLastWeek);

  bool given() const { return until_ || length_; }

  // Sets the fields `until` and `period`, as far as they were given.
  template <typename Request>
  void Fill(Request& request) const {
    if (until_) *request.mutable_until() = *until_;
    if (length_) SetDuration(*length_, *request.mutable_period());
  }

 private:
  std::optional<google::protobuf::Timestamp> until_;
  std::optional<absl::Duration> length_;
};

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FLAGS_PERIOD_H_
