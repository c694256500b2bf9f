// The commands for operators: estimate, backup, verify and restore.

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>

#include "client/command/commands/commands.h"
#include "client/command/frame/field_flags.h"
#include "client/command/frame/session.h"
#include "client/command/printing/results.h"
#include "client/command/saving/backup_files.h"
#include "client/command/saving/store_folder.h"
#include "himag/v1/admin.grpc.pb.h"
#include "storage/backup.h"

namespace himag::command {
namespace {

namespace fs = std::filesystem;
using Admin = v1::AdminService::Stub;
using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

// Says which backup was written, checked or restored.
absl::Status PrintBackup(const Session& session, const std::string& path,
                         std::string_view words) {
  if (!session.for_people())
    return session.Printer({"path"}).Text(path).Finish();
  Note(words);
  return absl::OkStatus();
}

class Estimate final : public TargetCommand {
 public:
  explicit Estimate(const Flags& flags)
      : TargetCommand(flags, Target::kClustering) {}

  absl::Status RunWith(const Session& session, const Client& client) override {
    v1::EstimateJobRequest request;
    request.set_clustering(target_.ClusteringName());
    ASSIGN_OR_RETURN(const v1::JobEstimate estimate,
                     client.Call(&Clusterings::EstimateJob, request));
    const double seconds =
        absl::ToDoubleSeconds(DurationOf(estimate.link_duration()));
    if (session.for_people()) {
      Say("{}: {}, {}{} ({} after grouping twins).", target_.graph,
          Counted(estimate.node_count(),
                  estimate.has_link_duration() ? "post" : "node"),
          estimate.exact() ? "" : "about ",
          Counted(estimate.edge_count(), "edge"),
          Grouped(estimate.grouped_edge_count()));
      Say("A rebuild needs about {} MiB, of a budget of {} MiB.",
          Grouped((estimate.memory_bytes() >> 20) + 1),
          Grouped(estimate.memory_budget_bytes() >> 20));
      if (estimate.has_link_duration())
        Say("Linking the posts takes about {:.2f} s.", seconds);
      if (!estimate.refusal().empty())
        Say("It would be refused: {}", WithFlags(estimate.refusal()));
      return absl::OkStatus();
    }
    files::RowPrinter printer = session.Printer(
        {"nodes", "edges", "grouped_edges", "exact", "memory_bytes",
         "memory_budget_bytes", "link_seconds", "common_tags", "refusal"});
    printer.Integer(estimate.node_count())
        .Integer(estimate.edge_count())
        .Integer(estimate.grouped_edge_count())
        .Bool(estimate.exact())
        .Integer(estimate.memory_bytes())
        .Integer(estimate.memory_budget_bytes())
        .Number(NumberIf(estimate.has_link_duration(), seconds))
        .Texts(Views(estimate.common_tags()));
    return PrintText(WithFlags(estimate.refusal()), printer).Finish();
  }
};

class Backup final : public Command {
 public:
  explicit Backup(const Flags& flags) {
    flags
        .Path("PATH", "", path_,
              "A file, - for standard output, or a folder for a dated file")
        .Required();
    flags.Count("--keep", keep_, "Then delete all but the folder's newest N");
    flags.Switch("--force", force_,
                 "Replace a file that is no backup, or a backup with an empty "
                 "one");
  }

  absl::Status Check(const Session& session) const override {
    if (keep_ == 0) return InvalidArgument("--keep needs a count above 0");
    if ((keep_ || path_.ends_with('/')) && !IsFolder(path_)) {
      return InvalidArgument("there is no folder {}{}", path_,
                             keep_ ? ", which --keep needs" : "");
    }
    if (IsStream() && session.has_format()) {
      return InvalidArgument("a backup to a pipe takes no --format");
    }
    return absl::OkStatus();
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    if (IsStream()) {
      RETURN_IF_ERROR(WriteToStream(client));
      Confirm(client);
      return absl::OkStatus();
    }
    const std::string file = IsFolder(path_) ? DatedBackupPath(path_) : path_;
    RETURN_IF_ERROR(SaveBackup(file, force_, [&](std::FILE* out) {
      return Download(client, out, file);
    }));
    Confirm(client);
    RETURN_IF_ERROR(
        PrintBackup(session, file, fmt::format("Wrote and checked {}.", file)));
    return keep_ ? PruneBackups(path_, *keep_, file) : absl::OkStatus();
  }

 private:
  // A pipe or a device must not be replaced by a file.
  bool IsStream() const {
    std::error_code error;
    return path_ == "-" || fs::is_other(path_, error);
  }

  static absl::Status Download(const Client& client, std::FILE* out,
                               const std::string& name) {
    const absl::Status status = client.Read(
        &Admin::ReadBackup, v1::ReadBackupRequest(),
        [&](const v1::ReadBackupResponse& part) {
          const std::string& data = part.data();
          return std::fwrite(data.data(), 1, data.size(), out) == data.size()
                     ? absl::OkStatus()
                     : Cannot("write", name);
        });
    if (absl::IsUnavailable(status))
      return Annotate(status, "the backup broke off");
    RETURN_IF_ERROR(status);
    return std::fflush(out) == 0 ? absl::OkStatus() : Cannot("write", name);
  }

  absl::Status WriteToStream(const Client& client) const {
    const File out(path_ == "-" ? fdopen(dup(STDOUT_FILENO), "wb")
                                : std::fopen(path_.c_str(), "wb"),
                   std::fclose);
    if (out == nullptr) return Cannot("write", path_);
    if (isatty(fileno(out.get())) != 0) {
      return InvalidArgument("a backup is not for a terminal; name a file");
    }
    RETURN_IF_ERROR(Download(client, out.get(), path_));
    // A pipe cannot be synced, but standard output may be a file.
    if (fsync(fileno(out.get())) == 0 || errno == EINVAL || errno == EROFS)
      return absl::OkStatus();
    return Cannot("write", path_);
  }

  // The backup is good even if this fails. Release 1.0.0 lacks the call.
  static void Confirm(const Client& client) {
    const absl::Status status =
        client.Call(&Admin::ConfirmBackup, v1::ConfirmBackupRequest()).status();
    if (status.ok() || absl::IsUnimplemented(status)) return;
    Warn("the server was not told of this backup, so its alert may fire: " +
         Explain(status));
  }

  std::string path_;
  std::optional<int64_t> keep_;
  bool force_ = false;
};

class Verify final : public Command {
 public:
  explicit Verify(const Flags& flags) {
    flags.Path("BACKUP", "", path_, "Check this backup, and not the store");
    flags.Switch("--drop-torn-write", drop_torn_write_,
                 "First drop a last write that a power cut has torn");
  }

  absl::Status Check(const Session& session) const override {
    if (drop_torn_write_ && (session.data_dir().empty() || !path_.empty())) {
      return InvalidArgument(
          "--drop-torn-write is for the store in --data-dir; himagd has the "
          "same flag");
    }
    return absl::OkStatus();
  }

  absl::Status Run(Session& session) override {
    if (!path_.empty()) {
      ASSIGN_OR_RETURN(const std::string file,
                       IsFolder(path_) ? NewestBackupIn(path_) : path_);
      RETURN_IF_ERROR(CheckBackupFile(file));
      return PrintBackup(session, file,
                         fmt::format("{} is a whole backup.", file));
    }
    if (drop_torn_write_) RETURN_IF_ERROR(DropTornWrite(session.data_dir()));
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    ASSIGN_OR_RETURN(
        const v1::VerifyStoreResponse found,
        client.Call(&Admin::VerifyStore, v1::VerifyStoreRequest()));
    if (!session.for_people()) {
      return session.Printer({"graphs", "nodes", "snapshots"})
          .Integer(found.graph_count())
          .Integer(found.node_count())
          .Integer(found.snapshot_count())
          .Finish();
    }
    Note(fmt::format("The store is sound: {}, {} and {}.",
                     Counted(found.graph_count(), "graph"),
                     Counted(found.node_count(), "node"),
                     Counted(found.snapshot_count(), "snapshot")));
    return absl::OkStatus();
  }

 private:
  static absl::Status DropTornWrite(const std::string& folder) {
    if (!IsStoreFolder(folder))
      return NotFound("there is no store in {}", folder);
    ASSIGN_OR_RETURN(
        const auto database,
        storage::Database::Open({.path = folder, .drop_torn_write = true}));
    if (!database->dropped_write().empty())
      Warn("dropped a torn write: " + database->dropped_write());
    return absl::OkStatus();
  }

  std::string path_;
  bool drop_torn_write_ = false;
};

class Restore final : public Command {
 public:
  explicit Restore(const Flags& flags) {
    flags
        .Path("BACKUP", "", path_,
              "A file, - for standard input, or a folder for its newest")
        .Required();
  }

  absl::Status Check(const Session& session) const override {
    if (session.data_dir().empty()) {
      return InvalidArgument(
          "restore works without a server; give --data-dir with a new folder");
    }
    return absl::OkStatus();
  }

  absl::Status Run(Session& session) override {
    const std::string& folder = session.data_dir();
    ASSIGN_OR_RETURN(const std::string restored,
                     IsFolder(path_) ? BackupToRestoreIn(path_) : path_);
    RETURN_IF_ERROR(ReadBackupFile(restored, [&](storage::ByteSource source) {
      return storage::RestoreBackup(source, {folder});
    }));
    return PrintBackup(session, restored,
                       fmt::format("Restored {} into {}.", restored, folder));
  }

 private:
  std::string path_;
};

}  // namespace

void AddStoreCommands(CommandLine& line) {
  line.Add<Estimate>("estimate", "Say what a rebuild would take");
  line.Add<Backup>("backup", "Copy the store, while it is in use");
  line.Add<Verify>("verify", "Look for damage in the store, or in a backup");
  line.Add<Restore>("restore", "Make a store of a backup, in --data-dir");
}

}  // namespace himag::command
