#include "client/command/frame/command_line.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <cmath>

#include "absl/strings/cord.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "files/text.h"
#include "util/status.h"

namespace himag::command {
namespace {

constexpr const char* kBadUsagePayload = "himag/bad-usage";

// CLI11 takes a positional "[a,b]" for a list. An id may look like that, so it
// is hidden behind a character that no argument can hold.
std::string Shield(std::string word) {
  if (word.starts_with('[')) word.insert(0, 1, '\0');
  return word;
}

std::string Unshield(std::string word) {
  std::erase(word, '\0');
  return word;
}

}  // namespace

Flag Flag::Required() { return Flag(option_->required()); }

Flag Flag::Repeated() {
  // A named flag takes one value each time, so that files can follow it.
  if (option_->get_positional()) option_->expected(1, -1)->allow_extra_args();
  return Flag(option_->take_all());
}

Flag Flags::Add(const std::string& name, const std::string& type,
                const std::string& help, Setter set) const {
  const CLI::callback_t set_all =
      [name, set = std::move(set)](const CLI::results_t& values) {
        for (const std::string& value : values) {
          if (const absl::Status status = set(Unshield(value)); !status.ok()) {
            throw CLI::ValidationError(name, std::string(MessageOf(status)));
          }
        }
        return true;
      };
  CLI::Option* option = app_->add_option(name, set_all, help)->group(heading_);
  return Flag(option->type_name(option->get_positional() ? "" : type));
}

void Flags::Switch(const std::string& name, bool& value,
                   const std::string& help) const {
  Action(name, help, [&value] { value = true; });
}

void Flags::Action(const std::string& name, const std::string& help,
                   std::function<void()> act) const {
  app_->add_flag_callback(name, std::move(act), help)->group(heading_);
}

Flag Flags::Path(const std::string& name, const std::string& type,
                 std::string& value, const std::string& help) const {
  return Add(name, type, help, [&value](const std::string& path) {
    value = path;
    return path.empty() ? InvalidArgument("is empty") : absl::OkStatus();
  });
}

Flag Flags::Text(const std::string& name, const std::string& type,
                 std::string& value, const std::string& help) const {
  return Add(name, type, help, [&value](const std::string& text) {
    value = text;
    return text.empty() ? InvalidArgument("is empty")
                        : ParseText(text).status();
  });
}

Flag Flags::Texts(const std::string& name, const std::string& type,
                  std::vector<std::string>& values,
                  const std::string& help) const {
  return Parsed(name, type, help, ParseText,
                [&values](const std::string& text) { values.push_back(text); })
      .Repeated();
}

Flag Flags::OneOf(const std::string& name,
                  const std::vector<std::string>& words,
                  const std::string& help,
                  const std::function<void(size_t)>& choose) const {
  const std::string type = absl::StrJoin(words, "|");
  return Add(name, type, help, [=](const std::string& word) {
    const auto found = std::ranges::find(words, word);
    if (found == words.end()) {
      return InvalidArgument("{} is not one of {}", Quoted(word), type);
    }
    choose(found - words.begin());
    return absl::OkStatus();
  });
}

absl::Status AsBadUsage(absl::Status error) {
  error.SetPayload(kBadUsagePayload, absl::Cord());
  return error;
}

bool IsBadUsage(const absl::Status& error) {
  return error.GetPayload(kBadUsagePayload).has_value();
}

absl::StatusOr<std::string> ParseText(const std::string& text) {
  if (files::IsUtf8(text)) return text;
  return InvalidArgument("{} is not valid UTF-8", Quoted(text));
}

absl::StatusOr<std::vector<std::string>> ParseList(const std::string& text) {
  RETURN_IF_ERROR(ParseText(text).status());
  return std::vector<std::string>(absl::StrSplit(text, ',', absl::SkipEmpty()));
}

absl::StatusOr<int64_t> ParseCount(const std::string& text) {
  int64_t count = 0;
  if (absl::SimpleAtoi(text, &count) && count >= 0) return count;
  return InvalidArgument("{} is not a whole number of 0 or more", Quoted(text));
}

absl::StatusOr<double> ParseNumber(const std::string& text) {
  double number = 0;
  if (absl::SimpleAtod(text, &number) && std::isfinite(number)) return number;
  return InvalidArgument("{} is not a number", Quoted(text));
}

CommandLine::CommandLine(const std::string& description,
                         const std::string& version)
    : app_(std::make_unique<CLI::App>(description, "himag")) {
  app_->set_version_flag(
      "--version", [this, version] { return app_->get_name() + " " + version; },
      "Print the version");
  app_->set_help_flag("-h,--help", "Print this help");
  app_->require_subcommand(0, 1);
  app_->fallthrough();
  app_->footer("`himag COMMAND --help` lists the flags of a command.");
  app_->get_formatter()->label("SUBCOMMAND", "COMMAND");
  app_->get_formatter()->label("REQUIRED", "");
}

CommandLine::~CommandLine() = default;

void CommandLine::Rename(const std::string& program) {
  app_->name(program)->footer("");
}

CLI::App* CommandLine::AddSubcommand(const std::string& name,
                                     const std::string& help) {
  return app_->add_subcommand(name, help)
      ->group(section_)
      ->footer(
          "`himag --help` lists --format and the flags that choose a server.");
}

absl::StatusOr<Command*> CommandLine::Parse(int argc, const char* const* argv) {
  std::vector<std::string> reversed;
  for (int i = argc - 1; i > 0; --i) reversed.push_back(Shield(argv[i]));
  try {
    app_->parse(std::move(reversed));
  } catch (const CLI::Success& request) {
    app_->exit(request);
    return nullptr;
  } catch (const CLI::ExtrasError&) {
    // Its own message lists the words backwards.
    return InvalidArgument("{} is not a command, flag or argument here",
                           Quoted(Unshield(app_->remaining(true).front())));
  } catch (const CLI::ParseError& error) {
    return InvalidArgument("{}", error.what());
  }
  for (const auto& [app, command] : commands_) {
    if (app->parsed()) return command.get();
  }
  return InvalidArgument("name a command");
}

}  // namespace himag::command
