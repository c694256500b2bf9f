// What every command works with: the service, the format of its results, and
// the flags that many commands share.

#ifndef HIMAG_CLIENT_COMMAND_FRAME_SESSION_H_
#define HIMAG_CLIENT_COMMAND_FRAME_SESSION_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/command/frame/command_line.h"
#include "client/command/frame/console.h"
#include "files/writing/output.h"
#include "himag/client.h"
#include "util/status.h"

namespace himag {
class EmbeddedServer;
}  // namespace himag

namespace himag::command {

// The message of an error, with the flags that would mend it.
std::string Explain(const absl::Status& error);

using client::Briefings;
using client::Client;
using client::Clusterings;
using client::Graphs;
using client::Snapshots;

// Owns the in-process server, if there is one, so it must outlive its clients.
class Session {
 public:
  // Declares the global flags.
  explicit Session(const Flags& flags);
  ~Session();

  // Refuses global flags that do not go together.
  absl::Status Check() const;

  // Reaches the service that the flags name. A session reaches a service only
  // once, by Connect(), ConnectOrMakeStore() or OpenTemporary().
  absl::StatusOr<Client> Connect();
  // As Connect(), but makes the store of --data-dir if there is none yet.
  absl::StatusOr<Client> ConnectOrMakeStore();
  // Starts a service whose store lasts as long as the session.
  absl::StatusOr<Client> OpenTemporary();

  const std::string& data_dir() const { return data_dir_; }  // Or empty.

  files::Format format(files::Format usual = files::Format::kTable) const {
    return format_.value_or(usual);
  }
  bool has_format() const { return format_.has_value(); }
  // The results are to be read rather than parsed.
  bool for_people() const { return format() == files::Format::kTable; }
  files::RowPrinter Printer(std::vector<std::string> columns) const;

 private:
  absl::StatusOr<client::Options> ClientOptions() const;
  Client Embed(std::unique_ptr<EmbeddedServer> server);

  std::string server_;
  std::string data_dir_;
  std::string token_file_;
  bool tls_ = false;
  std::string tls_ca_;
  std::string tls_cert_;
  std::string tls_key_;
  std::optional<absl::Duration> retry_timeout_;
  std::optional<files::Format> format_;
  std::unique_ptr<EmbeddedServer> embedded_;
};

// The argument GRAPH and, down to some depth, the flags that choose within it.
struct Target {
  enum Depth { kGraph, kClustering, kSnapshot };

  Target() = default;
  Target(const Flags& flags, Depth depth);

  std::string GraphName() const { return client::GraphName(graph); }
  std::string_view ClusteringId() const {
    return clustering ? *clustering : client::kDefaultClustering;
  }
  std::string ClusteringName() const {
    return client::ClusteringName(graph, ClusteringId());
  }
  std::string SnapshotName() const {
    return client::SnapshotName(graph, ClusteringId(), snapshot);
  }

  std::string graph;
  std::optional<std::string> clustering;
  std::optional<int64_t> snapshot;
};

// The flag --limit. Without it a table stops at a screenful, and the formats
// for programs have every row.
class Limit {
 public:
  explicit Limit(const Flags& flags, int64_t screenful = 20);

  // How many rows to ask for; 0 means all.
  int64_t rows(const Session& session) const {
    return rows_.value_or(session.for_people() ? screenful_ : 0);
  }
  bool given() const { return rows_.has_value(); }
  // Whether another row may follow the `shown` rows.
  bool Admits(const Session& session, int64_t shown) const {
    return rows(session) == 0 || shown < rows(session);
  }
  // Says so if rows were left out without the user's asking. An absent
  // `total` stands for an unknown number above `shown`.
  void NoteRest(int64_t shown,
                std::optional<int64_t> total = std::nullopt) const;
  // Finishes `printer`, and then calls NoteRest().
  absl::Status Finish(files::RowPrinter& printer, int64_t shown,
                      int64_t total) const {
    RETURN_IF_ERROR(printer.Finish());
    NoteRest(shown, total);
    return absl::OkStatus();
  }

  // For a list that was fetched whole: calls `print` with each item that is
  // within the limit, and finishes `printer`.
  template <typename Items, typename Print>
  absl::Status PrintFirst(const Session& session, const Items& items,
                          files::RowPrinter& printer, Print print) const {
    int shown = 0;
    while (shown < items.size() && Admits(session, shown))
      print(items[shown++]);
    return Finish(printer, shown, items.size());
  }

 private:
  int64_t screenful_;
  std::optional<int64_t> rows_;
};

// A request with only the field `name`, or `parent`, set.
template <typename Request>
Request Named(const std::string& name) {
  Request request;
  request.set_name(name);
  return request;
}
template <typename Request>
Request Below(const std::string& parent) {
  Request request;
  request.set_parent(parent);
  return request;
}

// Absent for a field that is not set.
std::optional<absl::Time> TimeOf(const google::protobuf::Timestamp& time);
absl::Duration DurationOf(const google::protobuf::Duration& duration);
inline std::optional<double> NumberIf(bool present, double number) {
  return present ? std::optional(number) : std::nullopt;
}

// An enum value's name as a word: "STATE_QUEUED" gives "queued".
std::string WordOf(const std::string& enum_name);

// Cells that are null for the API's "none", which is 0 or empty.
files::RowPrinter& PrintId(int64_t id, files::RowPrinter& printer);
files::RowPrinter& PrintText(std::string_view text, files::RowPrinter& printer);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FRAME_SESSION_H_
