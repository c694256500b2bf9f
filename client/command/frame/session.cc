#include "client/command/frame/session.h"

#include <cstdlib>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "client/command/frame/field_flags.h"
#include "server/rpc/embedded.h"
#include "util/file.h"

namespace himag::command {
namespace {

constexpr const char* kDefaultServer = "127.0.0.1:7420";

std::string FromEnvironment(const char* name, const char* otherwise = "") {
  const char* value = std::getenv(name);
  return value != nullptr && *value != '\0' ? value : otherwise;
}

// Empty for no path.
absl::StatusOr<std::string> ReadSecret(const std::string& path) {
  if (path.empty()) return "";
  absl::StatusOr<std::string> content = ReadFile(path);
  RETURN_IF_ERROR(Annotate(content.status(), "cannot read " + path));
  if (content->empty()) return InvalidArgument("{} is empty", path);
  return content;
}

// False if it cannot be told, so that opening the store names the cause.
bool IsAbsentOrEmpty(const std::string& folder) {
  std::error_code error;
  return std::filesystem::is_empty(folder, error) ||
         error == std::errc::no_such_file_or_directory;
}

}  // namespace

std::string Explain(const absl::Status& error) {
  if (absl::IsUnimplemented(error) && error.message().empty()) {
    return "the server is too old for this command; upgrade himagd";
  }
  if (error.message().empty()) return absl::StatusCodeToString(error.code());
  return fmt::format("{}{}", WithFlags(MessageOf(error)),
                     absl::IsUnauthenticated(error)
                         ? "; give one with --token-file or HIMAG_TOKEN"
                         : "");
}

Session::Session(const Flags& flags) {
  flags.Text(
      "--server", "HOST:PORT", server_,
      fmt::format("The himagd to use [HIMAG_SERVER, or {}]", kDefaultServer));
  flags.Path("--data-dir", "DIR", data_dir_,
             "Run the service in this process, on the store in DIR");
  flags.Choice<std::optional<files::Format>, files::Format>(
      "--format", format_,
      {{"table", files::Format::kTable},
       {"jsonl", files::Format::kJsonl},
       {"csv", files::Format::kCsv},
       {"json", files::Format::kJson}},
      "How results are printed; json is for report [table, unless the command "
      "says otherwise]");
  flags.Path("--token-file", "FILE", token_file_,
             "Holds the bearer token [the token in HIMAG_TOKEN]");
  flags.Switch("--tls", tls_, "Use TLS, trusting the system's authorities");
  flags.Path("--tls-ca", "FILE", tls_ca_, "Use TLS, trusting this authority");
  flags.Path("--tls-cert", "FILE", tls_cert_, "A certificate for mutual TLS");
  flags.Path("--tls-key", "FILE", tls_key_, "The key of that certificate");
  flags.Parsed("--retry-timeout", "TIME",
               "How long to wait for a server [3s at first, 1m once reached]",
               ParseDuration,
               [this](absl::Duration time) { retry_timeout_ = time; });
}

Session::~Session() = default;

absl::Status Session::Check() const {
  if (data_dir_.empty()) return absl::OkStatus();
  if (!server_.empty()) {
    return InvalidArgument("give --server or --data-dir, not both");
  }
  if (tls_ || retry_timeout_ ||
      !(token_file_ + tls_ca_ + tls_cert_ + tls_key_).empty()) {
    return InvalidArgument(
        "--data-dir reaches no server, so it takes no --token-file, "
        "--retry-timeout or TLS flag");
  }
  return absl::OkStatus();
}

absl::StatusOr<Client> Session::Connect() {
  RETURN_IF_ERROR(Check());
  if (!data_dir_.empty() && IsAbsentOrEmpty(data_dir_)) {
    return NotFound(
        "there is no store in {}; `himag add` or `himag create` makes one",
        data_dir_);
  }
  return ConnectOrMakeStore();
}

absl::StatusOr<Client> Session::ConnectOrMakeStore() {
  RETURN_IF_ERROR(Check());
  if (!data_dir_.empty()) {
    ASSIGN_OR_RETURN(auto server, EmbeddedServer::Open(data_dir_));
    return Embed(std::move(server));
  }
  ASSIGN_OR_RETURN(client::Options options, ClientOptions());
  absl::StatusOr<Client> client = Client::Connect(
      server_.empty() ? FromEnvironment("HIMAG_SERVER", kDefaultServer)
                      : server_,
      std::move(options));
  if (!absl::IsUnavailable(client.status())) return client;
  return Unavailable(
      "{}. Start himagd, check --server and the TLS flags, or work without a "
      "server by giving --data-dir DIR",
      MessageOf(client.status()));
}

absl::StatusOr<Client> Session::OpenTemporary() {
  ASSIGN_OR_RETURN(auto server, EmbeddedServer::OpenTemporary());
  return Embed(std::move(server));
}

Client Session::Embed(std::unique_ptr<EmbeddedServer> server) {
  embedded_ = std::move(server);
  return Client(embedded_->channel(), {.retry_timeout = absl::ZeroDuration()});
}

absl::StatusOr<client::Options> Session::ClientOptions() const {
  client::Options options;
  ASSIGN_OR_RETURN(options.token, ReadSecret(token_file_));
  if (token_file_.empty()) options.token = FromEnvironment("HIMAG_TOKEN");
  absl::StripAsciiWhitespace(&options.token);
  options.tls = tls_;
  ASSIGN_OR_RETURN(options.tls_ca, ReadSecret(tls_ca_));
  ASSIGN_OR_RETURN(options.tls_cert, ReadSecret(tls_cert_));
  ASSIGN_OR_RETURN(options.tls_key, ReadSecret(tls_key_));
  if (retry_timeout_) {
    options.connect_timeout = options.retry_timeout = *retry_timeout_;
  }
  options.on_retry = [](const absl::Status& cause) {
    Warn(fmt::format("{}; trying again", MessageOf(cause)));
  };
  return options;
}

files::RowPrinter Session::Printer(std::vector<std::string> columns) const {
  ClearProgress();
  return {format(), std::move(columns), stdout};
}

Target::Target(const Flags& flags, Depth depth) {
  flags.Text("GRAPH", "", graph, "The graph's name").Required();
  if (depth < kClustering) return;
  flags.Parsed("--clustering", "NAME", "Which of its clusterings [default]",
               ParseText, [this](const std::string& id) { clustering = id; });
  if (depth < kSnapshot) return;
  flags.Count("--snapshot", snapshot, "Which of its snapshots [the latest]");
}

Limit::Limit(const Flags& flags, int64_t screenful) : screenful_(screenful) {
  flags.Count(
      "--limit", rows_,
      fmt::format("The most rows, or 0 for all [{} in a table, else all]",
                  screenful));
}

void Limit::NoteRest(int64_t shown, std::optional<int64_t> total) const {
  if (rows_ || (total && shown >= *total)) return;
  Note(fmt::format("The first {}{}; --limit 0 shows all.", Grouped(shown),
                   total ? " of " + Grouped(*total) : ""));
}

std::optional<absl::Time> TimeOf(const google::protobuf::Timestamp& time) {
  if (&time == &google::protobuf::Timestamp::default_instance()) {
    return std::nullopt;
  }
  return absl::FromUnixSeconds(time.seconds()) +
         absl::Nanoseconds(time.nanos());
}

absl::Duration DurationOf(const google::protobuf::Duration& duration) {
  return absl::Seconds(duration.seconds()) +
         absl::Nanoseconds(duration.nanos());
}

std::string WordOf(const std::string& enum_name) {
  std::string word =
      absl::AsciiStrToLower(enum_name.substr(enum_name.find('_') + 1));
  std::ranges::replace(word, '_', '-');
  return word;
}

files::RowPrinter& PrintId(int64_t id, files::RowPrinter& printer) {
  return id == 0 ? printer.Null() : printer.Integer(id);
}

files::RowPrinter& PrintText(std::string_view text,
                             files::RowPrinter& printer) {
  return text.empty() ? printer.Null() : printer.Text(text);
}

}  // namespace himag::command
