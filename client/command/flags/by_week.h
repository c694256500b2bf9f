// The flag --by-week, which stores an export as if it had come week by week.

#ifndef HIMAG_CLIENT_COMMAND_FLAGS_BY_WEEK_H_
#define HIMAG_CLIENT_COMMAND_FLAGS_BY_WEEK_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "client/command/flags/input.h"

namespace himag::command {

// Told of each batch. `monday` is the day on which its last week starts, or
// empty if no post has a time.
using WeekObserver =
    absl::FunctionRef<void(const std::string& monday, const v1::Batch&)>;

// Reads all posts into memory, and has the service check them. Unless it is a
// dry run, it then stores each week as a batch, and refreshes every clustering
// after each. A missing graph is created. After a failure the earlier weeks
// stay, and the same call carries on from there.
absl::Status AddByWeek(const Client& client, const Target& target,
                       const Input& input, const std::string& request_id,
                       bool dry_run, WeekObserver observer);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FLAGS_BY_WEEK_H_
