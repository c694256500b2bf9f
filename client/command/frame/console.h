// Talking to the person at the terminal. Only results go to standard output.
// Users' text is made printable here. Not thread-safe.

#ifndef HIMAG_CLIENT_COMMAND_FRAME_CONSOLE_H_
#define HIMAG_CLIENT_COMMAND_FRAME_CONSOLE_H_

#include <fmt/core.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace himag::command {

// Replaces the line of progress. It shows only if standard error is a terminal,
// and only once the command has taken a moment.
void ShowProgress(std::string_view text);
// Call this before printing results.
void ClearProgress();

// A line on standard error.
void Note(std::string_view text);
void Warn(std::string_view text);

// A line of prose on standard output.
void SayLine(std::string_view text = "");
template <typename... Args>
void Say(fmt::format_string<Args...> format, Args&&... args) {
  SayLine(fmt::format(format, std::forward<Args>(args)...));
}

// "12,345"
std::string Grouped(int64_t number);
// "1 post" or "12,345 posts"
std::string Counted(int64_t number, std::string_view noun);
// "42%"
std::string Percent(double share);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FRAME_CONSOLE_H_
