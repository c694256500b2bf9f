// The part of Database that opens, creates, migrates and closes a store.

#include <fcntl.h>
#include <rocksdb/cache.h>
#include <rocksdb/env.h>
#include <rocksdb/table.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdarg>
#include <cstring>
#include <filesystem>
#include <optional>

#include "storage/allocation_guard.h"
#include "storage/database.h"
#include "storage/keys.h"
#include "storage/rocks.h"
#include "storage/store_files.h"
#include "storage/torn_log.h"
#include "util/status.h"

namespace himag::storage {
namespace {

// The format of a store that Create() has not finished.
constexpr std::string_view kUnfinished = "unfinished";
// The format of a new store, until its first write.
constexpr int kNoFormat = 0;

// RocksDB's own text log names keys, and aborts the process on a full disk.
class NoTextLog : public rocksdb::Logger {
 public:
  using Logger::Logv;
  void Logv(const char* /*format*/, va_list /*arguments*/) override {}
};

bool HasData(const std::string& folder) {
  return !NumberedFiles(folder, ".sst").empty() ||
         !NumberedFiles(folder, ".log").empty();
}

Transaction FormatRecord(std::string_view format) {
  Transaction transaction;
  transaction.Put(kFormatKey, format);
  return transaction;
}

}  // namespace

Database::Database(const DatabaseOptions& options)
    : memory_(options.path.empty() ? rocksdb::NewMemEnv(rocksdb::Env::Default())
                                   : nullptr),
      env_(memory_ != nullptr       ? memory_.get()
           : options.env != nullptr ? options.env
                                    : rocksdb::Env::Default()),
      path_(memory_ != nullptr ? "/store" : options.path),
      memory_bytes_(options.memory_bytes),
      undo_(std::make_unique<Undo>()) {}

Database::~Database() {
  const AllocationGuard guard(AllocationGuard::kWrite);
  // Tables are quicker to open than the log, and a cut in one is noticed.
  if (db_ != nullptr && memory_ == nullptr && fault_.ok()) {
    db_->Flush({}).PermitUncheckedError();
  }
  db_.reset();
  if (folder_ >= 0) close(folder_);
}

absl::StatusOr<std::unique_ptr<Database>> Database::Open(
    const DatabaseOptions& options) {
  std::unique_ptr<Database> database(new Database(options));
  const MutexLock writing(database->write_mutex_);
  const std::string& path = database->path_;
  if (database->memory_ == nullptr) {
    RETURN_IF_ERROR(database->LockFolder());
    // RocksDB would start afresh, and delete the tables.
    if (HasData(path) && access((path + "/CURRENT").c_str(), F_OK) != 0) {
      return DataLoss("{}: the store is damaged: its file CURRENT is missing",
                      path);
    }
    RETURN_IF_ERROR(
        Annotate(database->CheckLog(options.drop_torn_write), path));
  }
  absl::Status status = database->OpenFiles();
  if (IsDiskFull(status)) database->OpenFilesToRead();
  if (database->db_ == nullptr) return Annotate(status, path);
  RETURN_IF_ERROR(Annotate(database->CheckFormat(), path));
  if (database->memory_ == nullptr) DeleteTextLogs(path);

  if (status.ok()) status = database->KeepReserve(0);
  if (status.ok()) status = database->Migrate();
  const bool readable = IsDiskFull(status) && database->format_ != kNoFormat;
  if (!database->SetFault(status).ok() && !readable)
    return Annotate(status, path);
  return database;
}

absl::Status Database::Create(
    const DatabaseOptions& options,
    absl::FunctionRef<absl::StatusOr<int>(Writer)> fill) {
  Database database(options);
  const std::string& path = database.path_;
  RETURN_IF_ERROR(database.LockFolder());
  if (HasData(path)) {
    return FailedPrecondition("{} holds a store already; use an empty folder",
                              path);
  }
  RETURN_IF_ERROR(Annotate(database.OpenFiles(), path));
  const auto write = [&](const Transaction& t) { return database.Write(t); };
  absl::Status status = write(FormatRecord(kUnfinished));
  if (status.ok()) {
    const absl::StatusOr<int> format = fill(write);
    status = format.ok() ? write(FormatRecord(std::to_string(*format)))
                         : format.status();
  }
  if (!status.ok()) {
    database.db_.reset();
    DeleteReserve(path);
    rocksdb::DestroyDB(path, database.RocksOptions()).PermitUncheckedError();
  }
  return status;
}

absl::Status Database::LockFolder() {
  if (std::error_code error;
      !std::filesystem::create_directories(path_, error) && error) {
    return FailedPrecondition("cannot create {}: {}", path_, error.message());
  }
  folder_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder_ < 0) {
    return FailedPrecondition("cannot open {}: {}", path_,
                              std::strerror(errno));
  }
  // Where a file system cannot lock a folder, RocksDB's own lock remains.
  if (flock(folder_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) {
    return absl::OkStatus();
  }
  return FailedPrecondition(
      "{} is in use by another process; if that is a server, reach it with "
      "--server",
      path_);
}

rocksdb::Options Database::RocksOptions() const {
  rocksdb::Options options;
  options.env = env_;
  options.create_if_missing = true;
  options.db_host_id = "";  // Or every table would name this machine.
  options.avoid_flush_during_shutdown = memory_ != nullptr;
  options.compression = rocksdb::kLZ4Compression;
  // Room that is taken ahead would be missing for the reserve.
  options.allow_fallocate = false;
  // A manifest names keys of each table that it ever listed, and keys hold
  // users' text. So that Scrub() is whole, each change starts a new manifest.
  options.max_manifest_file_size = 1;
  options.info_log = std::make_shared<NoTextLog>();
  options.stats_dump_period_sec = 0;
  options.stats_persist_period_sec = 0;
  options.max_file_opening_threads = 1;
  // The default would silently drop all that follows a damaged record.
  options.wal_recovery_mode =
      rocksdb::WALRecoveryMode::kTolerateCorruptedTailRecords;
  options.wal_filter = undo_.get();
  // Bounds how long overwritten data, such as an erased post, stays on disk.
  // Periodic compaction would not: it leaves a file on its level.
  options.ttl = uint64_t{6} * 24 * 60 * 60;
  options.write_buffer_size = WriteBufferBytes(memory_bytes_);
  options.max_write_buffer_number = 2;
  const uint64_t buffers = 2 * options.write_buffer_size;
  rocksdb::BlockBasedTableOptions table;
  table.block_cache =
      rocksdb::NewLRUCache(std::max(memory_bytes_, buffers) - buffers);
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  return options;
}

absl::Status Database::CheckLog(bool drop_torn_write) {
  ASSIGN_OR_RETURN(const std::optional<TornLog> torn, FindTornLog(path_));
  if (!torn) return absl::OkStatus();
  OpenFilesToRead();
  if (db_ == nullptr) return fault();
  RETURN_IF_ERROR(CheckFormat());
  const std::string loss = DescribeLoss(*torn, *this);
  db_.reset();
  if (!drop_torn_write && !torn->blank) {
    return DataLoss(
        "the store is damaged: its last write is torn, as by a power cut. "
        "Lost: {}. All earlier writes are whole. To go on without that one, "
        "run himagd or `himag verify` once with --drop-torn-write",
        loss);
  }
  dropped_write_ = loss;
  return DropTornBytes(*torn);
}

absl::Status Database::OpenFiles(Compactions compactions) {
  rocksdb::Options options = RocksOptions();
  // A store in memory lasts for one command, and compacting it would hold its
  // data twice.
  options.disable_auto_compactions =
      compactions == Compactions::kOnRequest || memory_ != nullptr;
  const AllocationGuard guard(AllocationGuard::kWrite);
  rocksdb::DB* db = nullptr;
  RETURN_IF_ERROR(FromRocks(rocksdb::DB::Open(options, path_, &db)));
  db_.reset(db);
  undo_->KeepThrough(db_->GetLatestSequenceNumber());
  return absl::OkStatus();
}

// If this fails, db_ is null and fault() says why.
void Database::OpenFilesToRead() {
  rocksdb::Options options = RocksOptions();
  // CheckLog() has seen that no write follows any damage.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kPointInTimeRecovery;
  const AllocationGuard guard(AllocationGuard::kWrite);
  rocksdb::DB* db = nullptr;
  const absl::Status status =
      FromRocks(rocksdb::DB::OpenForReadOnly(options, path_, &db));
  db_.reset(db);
  if (!status.ok()) SetFault(status).IgnoreError();
}

absl::Status Database::CheckFormat() {
  const absl::StatusOr<std::string> stored = Get(kFormatKey);
  if (absl::IsNotFound(stored.status())) {
    format_ = kNoFormat;
    return Scan("", [](std::string_view, std::string_view) {
      return FailedPrecondition("this is not a himag store");
    });
  }
  RETURN_IF_ERROR(stored.status());
  if (*stored == kUnfinished) {
    return FailedPrecondition(
        "a restore was interrupted here; empty the folder and restore again");
  }
  ASSIGN_OR_RETURN(format_, ParseFormatVersion("store", *stored));
  return absl::OkStatus();
}

absl::Status Database::Migrate() {
  if (format_ == kFormatVersion) return absl::OkStatus();
  // All that format 2 adds is optional, so no record has to change.
  RETURN_IF_ERROR(Commit(FormatRecord(std::to_string(kFormatVersion))));
  format_ = kFormatVersion;
  return absl::OkStatus();
}

absl::StatusOr<int> ParseFormatVersion(std::string_view what,
                                       std::string_view version) {
  for (int format = 1; format <= kFormatVersion; ++format) {
    if (version == std::to_string(format)) return format;
  }
  return FailedPrecondition(
      "the {} has format {}, but this program reads formats up to {}; use "
      "a newer himag",
      what, Quoted(version), kFormatVersion);
}

}  // namespace himag::storage
