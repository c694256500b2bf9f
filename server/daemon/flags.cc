#include "server/daemon/flags.h"

#include <unistd.h>

#include <CLI/CLI.hpp>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/time/time.h"
#include "util/units.h"

namespace himag {
namespace {

constexpr int kBadUsage = 2;

// Adds a flag whose text `set` takes, or refuses.
CLI::Option* AddParsed(CLI::App& app, const std::string& name, const char* help,
                       std::function<absl::Status(const std::string&)> set) {
  const auto take = [name, set = std::move(set)](const std::string& text) {
    if (const absl::Status status = set(text); !status.ok())
      throw CLI::ValidationError(name, std::string(MessageOf(status)));
  };
  return app.add_option_function<std::string>(name, take, help);
}

void AddTime(CLI::App& app, const char* name, std::chrono::seconds& value,
             const char* help) {
  const auto set = [&value](const std::string& text) {
    ASSIGN_OR_RETURN(const absl::Duration time, ParseDuration(text));
    if (time < absl::Seconds(1) || time > absl::Hours(100'000))
      return InvalidArgument("give a time from 1s to 100000h");
    value = absl::ToChronoSeconds(time);
    return absl::OkStatus();
  };
  AddParsed(app, name, help, set)
      ->type_name("TIME")
      ->default_str(absl::FormatDuration(absl::FromChrono(value)));
}

absl::StatusOr<int64_t> ParsePositive(const std::string& text) {
  int64_t count = 0;
  if (absl::SimpleAtoi(text, &count) && count > 0) return count;
  return InvalidArgument("{} is not a whole number of 1 or more", Quoted(text));
}

template <typename T>
CLI::Option* AddNumber(CLI::App& app, const char* name, T& value,
                       const char* help,
                       absl::StatusOr<int64_t> (*parse)(const std::string&)) {
  const auto set = [&value, parse](const std::string& text) {
    ASSIGN_OR_RETURN(const int64_t number, parse(text));
    if (!std::in_range<T>(number))
      return InvalidArgument("the most is {}", std::numeric_limits<T>::max());
    value = static_cast<T>(number);
    return absl::OkStatus();
  };
  return AddParsed(app, name, help, set)->default_str(std::to_string(value));
}

// `words` are in the order of the enumerators.
template <typename Enum>
void AddChoice(CLI::App& app, const char* name, Enum& value,
               const std::vector<std::string>& words, const char* help) {
  const auto set = [words, &value](const std::string& word) {
    value = static_cast<Enum>(std::ranges::find(words, word) - words.begin());
  };
  app.add_option_function<std::string>(name, set, help)
      ->check(CLI::IsMember(words))
      ->default_str(words[static_cast<size_t>(value)]);
}

void AddAddress(CLI::App& app, const char* name, Address& value,
                const char* help) {
  const auto set = [&value](const std::string& text) {
    ASSIGN_OR_RETURN(value, Address::Parse(text));
    return absl::OkStatus();
  };
  AddParsed(app, name, help, set)->default_str(value.ToString());
}

// CLI11 takes an empty variable for one that is not set.
void RefuseEmptyAccessVariables(const CLI::App& app) {
  for (const char* flag :
       {"--tokens-file", "--tls-cert", "--tls-key", "--tls-client-ca"}) {
    const CLI::Option& option = *app.get_option(flag);
    if (option.empty() && std::getenv(option.get_envname().c_str()) != nullptr)
      throw CLI::ValidationError(option.get_envname() + " is set, but empty");
  }
}

std::vector<std::string> UnknownVariables(const CLI::App& app) {
  std::vector<std::string> unknown;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string name(*entry, std::strcspn(*entry, "="));
    const auto reads_it = [&name](const CLI::Option* option) {
      return option->get_envname() == name;
    };
    if (name.starts_with("HIMAGD_") && app.get_options(reads_it).empty())
      unknown.push_back(name);
  }
  return unknown;
}

void AddAccessFlags(CLI::App& app, DaemonOptions& options) {
  // An empty path, as from a variable that is not set, must not open the door.
  const auto file = [&](const char* name, std::string& path, const char* help) {
    return app.add_option(name, path, help)->check(CLI::ExistingFile);
  };
  file("--tokens-file", options.service.tokens_file,
       "Bearer tokens, each on a line: TOKEN read|write [GRAPH...]");
  CLI::Option* cert = file("--tls-cert", options.tls.cert,
                           "The certificate chain of both ports, in PEM");
  cert->needs(file("--tls-key", options.tls.key, "Its key")->needs(cert));
  file("--tls-client-ca", options.tls.client_ca,
       "Demand client certificates from this authority")
      ->needs(cert);
  app.add_flag("--allow-unauthenticated", options.allow_unauthenticated,
               "Serve beyond loopback without tokens or client certificates");
  app.add_option("--http-host", options.http_hosts,
                 "Names, besides localhost, that HTTP answers to without "
                 "authentication")
      ->delimiter(',');
}

}  // namespace

std::variant<DaemonOptions, int> ParseFlags(int argc, char** argv) {
  DaemonOptions options;
  ServiceOptions& service = options.service;
  Limits& limits = service.limits;
  CLI::App app("Finds the dense groups in graphs, and serves them over gRPC.",
               "himagd");
  app.option_defaults()->always_capture_default();
  app.set_version_flag("--version", "himagd " HIMAG_VERSION);
  const auto count = [&](const char* name, auto& value, const char* help) {
    AddNumber(app, name, value, help, ParsePositive)->type_name("N");
  };
  const auto size = [&](const char* name, auto& value, const char* help) {
    AddNumber(app, name, value, help, ParseSize)->type_name("SIZE");
  };

  app.add_option("--data-dir", service.data_dir, "The folder of the store")
      ->required();
  app.add_flag("--drop-torn-write", service.drop_torn_write,
               "Start without a last write that a power cut has torn");
  AddAddress(app, "--listen", options.listen, "HOST:PORT for gRPC");
  AddAddress(app, "--http-listen", options.http_listen, "HOST:PORT for HTTP");
  count("--threads", service.threads, "Threads for each job");
  count("--job-workers", service.job_workers,
        "Jobs, of different graphs, that run at once");

  AddTime(app, "--idle-timeout", service.idle_timeout,
          "After which an unused graph leaves memory");
  AddTime(app, "--drain-timeout", options.drain_timeout,
          "For calls to end after SIGTERM");
  AddChoice(app, "--log-level", options.log_level,
            {"debug", "info", "warning", "error"}, "The least that is logged");
  AddChoice(app, "--log-format", options.log_format, {"json", "text"},
            "Of the log, on standard error");
  AddAccessFlags(app, options);

  size("--max-message-bytes", limits.max_message_bytes, "Of one gRPC message");
  size("--max-batch-bytes", limits.max_batch_bytes, "Of one upload");
  size("--max-id-bytes", limits.max_id_bytes,
       "Of an id, an author, a tag or a request id");
  size("--max-caption-bytes", limits.max_caption_bytes,
       "Of a post's caption, URL and attributes");
  count("--max-tags", limits.max_tags, "Of one post");
  count("--max-edges", limits.max_edges, "Of one graph, after grouping twins");
  count("--max-queued-jobs", limits.max_queued_jobs, "Of all graphs");
  count("--max-page-size", limits.max_page_size,
        "Items in a page, or ids in a lookup");
  size("--memory-budget", limits.memory_budget,
       "For graphs, jobs and calls, such as 8GiB");
  count("--max-streams", limits.max_streams, "Streaming calls at once");
  AddTime(app, "--stream-timeout", limits.stream_timeout,
          "For which a client may keep a stream waiting");
  count("--max-metric-graphs", limits.max_metric_graphs,
        "Graphs that have metrics of their own");

  for (CLI::Option* option : app.get_options()) {
    if (option == app.get_help_ptr() || option == app.get_version_ptr())
      continue;
    option->envname("HIMAGD_" + absl::AsciiStrToUpper(absl::StrReplaceAll(
                                    option->get_lnames()[0], {{"-", "_"}})));
  }

  try {
    app.parse(argc, argv);
    RefuseEmptyAccessVariables(app);
    if (service.data_dir.empty())
      throw CLI::ValidationError("--data-dir is empty");
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadUsage;
  }
  options.unknown_variables = UnknownVariables(app);
  return options;
}

}  // namespace himag
