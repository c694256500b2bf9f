// Declaring commands and their flags. CLI11 does the parsing, and is kept out
// of this header because it is slow to compile.
//
// A command is a class whose constructor declares its flags:
//
//   class Greet final : public Command {
//    public:
//     explicit Greet(Flags flags) {
//       flags.Text("NAME", "", name_, "Whom to greet").Required();
//     }
//     absl::Status Run(Session& session) override;
//     ...
//   };
//   line.Add<Greet>("greet", "Say hello");

#ifndef HIMAG_CLIENT_COMMAND_FRAME_COMMAND_LINE_H_
#define HIMAG_CLIENT_COMMAND_FRAME_COMMAND_LINE_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "util/units.h"

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace himag::command {

class Session;

// A flag that has just been declared.
class Flag {
 public:
  explicit Flag(CLI::Option* option) : option_(option) {}

  Flag Required();
  Flag Repeated();

 private:
  CLI::Option* option_;
};

// Declares the flags of one command. A name without dashes is a positional
// argument, and `type` stands for the value in the help. A variable keeps its
// value unless its flag is given, and must outlive the parsing.
class Flags {
 public:
  using Setter = std::function<absl::Status(const std::string& value)>;

  Flags(CLI::App* app, std::string heading)
      : app_(app), heading_(std::move(heading)) {}

  // The same command, under another heading of its help.
  Flags Under(std::string heading) const { return {app_, std::move(heading)}; }

  // Calls `set` with each value. Its error is a mistake in the command line.
  Flag Add(const std::string& name, const std::string& type,
           const std::string& help, Setter set) const;

  void Switch(const std::string& name, bool& value,
              const std::string& help) const;
  // Calls `act` if the flag, which takes no value, is given.
  void Action(const std::string& name, const std::string& help,
              std::function<void()> act) const;
  // Any bytes. Like Text(), it refuses an empty value, which stands for "not
  // given" in `value` and is most often a shell variable that was not set.
  Flag Path(const std::string& name, const std::string& type,
            std::string& value, const std::string& help) const;
  // Valid UTF-8.
  Flag Text(const std::string& name, const std::string& type,
            std::string& value, const std::string& help) const;
  Flag Texts(const std::string& name, const std::string& type,
             std::vector<std::string>& values, const std::string& help) const;

  // Calls `use` with the result of one of the Parse functions below.
  template <typename T, typename Use>
  Flag Parsed(const std::string& name, const std::string& type,
              const std::string& help,
              absl::StatusOr<T> (*parse)(const std::string&),
              const Use& use) const {
    return Add(name, type, help, [parse, use](const std::string& text) {
      absl::StatusOr<T> value = parse(text);
      if (value.ok()) use(*value);
      return value.status();
    });
  }

  // Not negative. `value` is an int64_t or an optional one.
  template <typename T>
  Flag Count(const std::string& name, T& value, const std::string& help) const;

  template <typename T, typename Value = T>
  Flag Choice(const std::string& name, T& value,
              const std::vector<std::pair<std::string, Value>>& choices,
              const std::string& help) const {
    std::vector<std::string> words;
    words.reserve(choices.size());
    for (const auto& choice : choices) words.push_back(choice.first);
    return OneOf(name, words, help,
                 [&value, choices](size_t i) { value = choices[i].second; });
  }

  // Calls `choose` with the index of each word given.
  Flag OneOf(const std::string& name, const std::vector<std::string>& words,
             const std::string& help,
             const std::function<void(size_t)>& choose) const;

 private:
  CLI::App* app_;
  std::string heading_;
};

absl::StatusOr<std::string> ParseText(const std::string& text);
// Texts between commas.
absl::StatusOr<std::vector<std::string>> ParseList(const std::string& text);
absl::StatusOr<int64_t> ParseCount(const std::string& text);
// Any finite number.
absl::StatusOr<double> ParseNumber(const std::string& text);

template <typename T>
Flag Flags::Count(const std::string& name, T& value,
                  const std::string& help) const {
  return Parsed(name, "N", help, ParseCount,
                [&value](int64_t count) { value = count; });
}

// Marks an error of Command::Run() as a mistake in the command line, for flags
// that only the service's answer shows to be wrong.
absl::Status AsBadUsage(absl::Status error);
bool IsBadUsage(const absl::Status& error);

class Command {
 public:
  Command() = default;
  Command(const Command&) = delete;
  Command& operator=(const Command&) = delete;
  virtual ~Command() = default;

  // Refuses flags that do not go together, as a mistake in the command line.
  virtual absl::Status Check(const Session& /*unused*/) const {
    return absl::OkStatus();
  }
  // Whether it takes `--format json`.
  virtual bool prints_json() const { return false; }
  virtual absl::Status Run(Session& session) = 0;
};

// The whole command line. Owns the commands.
class CommandLine {
 public:
  CommandLine(const std::string& description, const std::string& version);
  ~CommandLine();

  // Flags that may stand before or after any command.
  Flags global_flags() { return {app_.get(), "Options"}; }

  // Lists the commands added from here on under `heading`.
  void Section(std::string heading) { section_ = std::move(heading); }

  template <typename T>
  void Add(const std::string& name, const std::string& help) {
    CLI::App* app = AddSubcommand(name, help);
    commands_.emplace_back(app, std::make_unique<T>(Flags(app, "Options")));
  }

  // Makes this the line of another `program`, whose one command has no name.
  template <typename T>
  void AddSole(const std::string& program) {
    Rename(program);
    commands_.emplace_back(app_.get(), std::make_unique<T>(global_flags()));
  }

  // Returns the command to run, or null if help or the version was printed.
  absl::StatusOr<Command*> Parse(int argc, const char* const* argv);

 private:
  void Rename(const std::string& program);
  CLI::App* AddSubcommand(const std::string& name, const std::string& help);

  std::unique_ptr<CLI::App> app_;
  std::string section_;
  std::vector<std::pair<CLI::App*, std::unique_ptr<Command>>> commands_;
};

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FRAME_COMMAND_LINE_H_
