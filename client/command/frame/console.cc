#include "client/command/frame/console.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>

#include "files/writing/output.h"

namespace himag::command {
namespace {

using Clock = std::chrono::steady_clock;
constexpr auto kProgressInterval = std::chrono::milliseconds(100);
constexpr const char* kEraseLine = "\r\033[K";

Clock::time_point last_progress = Clock::now();
bool progress_shown = false;

void WriteLine(std::string_view text, std::FILE* out) {
  ClearProgress();
  std::fputs(files::Printable(text).append("\n").c_str(), out);
}

}  // namespace

void ShowProgress(std::string_view text) {
  if (Clock::now() - last_progress < kProgressInterval) return;
  last_progress = Clock::now();
  if (isatty(STDERR_FILENO) == 0) return;
  // A line that wraps cannot be erased.
  winsize size = {};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0) {
    text = text.substr(0, size.ws_col - 1);
  }
  std::fputs((kEraseLine + files::Printable(text)).c_str(), stderr);
  progress_shown = true;
}

void ClearProgress() {
  if (std::exchange(progress_shown, false)) std::fputs(kEraseLine, stderr);
}

void Note(std::string_view text) {
  std::fflush(stdout);  // Keeps the order where both go to one file.
  WriteLine(text, stderr);
}

void Warn(std::string_view text) { Note(fmt::format("warning: {}", text)); }

void SayLine(std::string_view text) { WriteLine(text, stdout); }

std::string Grouped(int64_t number) {
  std::string text = std::to_string(number);
  const int first_digit = number < 0 ? 1 : 0;
  for (int i = static_cast<int>(text.size()) - 3; i > first_digit; i -= 3) {
    text.insert(i, ",");
  }
  return text;
}

std::string Counted(int64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", Grouped(number), noun, number == 1 ? "" : "s");
}

std::string Percent(double share) {
  return fmt::format("{:.0f}%", 100 * share);
}

}  // namespace himag::command
