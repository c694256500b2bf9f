#include "storage/database.h"

#include <fcntl.h>
#include <rocksdb/cache.h>
#include <rocksdb/db.h>
#include <rocksdb/env.h>
#include <rocksdb/table.h>
#include <rocksdb/wal_filter.h>
#include <rocksdb/write_batch.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <limits>

#include "absl/strings/ascii.h"
#include "storage/coding.h"
#include "storage/keys.h"
#include "util/status.h"

namespace himag::storage {
namespace {

// The format of a store that Create() has not finished.
constexpr std::string_view kUnfinished = "unfinished";

absl::Status FromRocks(const rocksdb::Status& status) {
  if (status.ok()) return absl::OkStatus();
  if (status.IsCorruption()) {
    return DataLoss("the store is damaged: {}", status.ToString());
  }
  if (status.IsNoSpace()) {
    return ResourceExhausted("the store's disk is full: {}", status.ToString());
  }
  return Unavailable("the store failed: {}", status.ToString());
}

// The first key after all that start with `prefix`, which has a byte below
// 0xFF.
std::string EndOf(std::string_view prefix) {
  std::string end(prefix.substr(0, prefix.find_last_not_of('\xFF') + 1));
  ++end.back();
  return end;
}

bool HasData(const std::string& folder) {
  std::error_code error;
  for (const auto& file : std::filesystem::directory_iterator(folder, error)) {
    const std::filesystem::path& path = file.path();
    const bool numbered = absl::ascii_isdigit(path.filename().c_str()[0]);
    if (numbered && (path.extension() == ".sst" || path.extension() == ".log"))
      return true;
  }
  return false;
}

Transaction FormatRecord(std::string_view format) {
  Transaction transaction;
  transaction.Put(kFormatKey, format);
  return transaction;
}

}  // namespace

// A write whose sync failed may be in the log all the same. This drops it when
// the log is replayed, so that the store holds what its callers were told.
class Database::Undo : public rocksdb::WalFilter {
 public:
  void KeepThrough(uint64_t sequence) { last_kept_ = sequence; }

  const char* Name() const override { return "himag.Undo"; }

  WalProcessingOption LogRecord(const rocksdb::WriteBatch& batch,
                                rocksdb::WriteBatch* /*changed_batch*/,
                                bool* /*changed*/) const override {
    // A batch starts with the sequence number of its first change.
    return Decoder(batch.Data()).Fixed() > last_kept_
               ? WalProcessingOption::kIgnoreCurrentRecord
               : WalProcessingOption::kContinueProcessing;
  }

 private:
  uint64_t last_kept_ = std::numeric_limits<uint64_t>::max();
};

Transaction::Transaction() : batch_(std::make_unique<rocksdb::WriteBatch>()) {}
Transaction::Transaction(Transaction&&) noexcept = default;
Transaction& Transaction::operator=(Transaction&&) noexcept = default;
Transaction::~Transaction() = default;

void Transaction::Put(std::string_view key, std::string_view value) {
  status_.Update(FromRocks(batch_->Put(key, value)));
}

void Transaction::Delete(std::string_view key) {
  status_.Update(FromRocks(batch_->Delete(key)));
}

void Transaction::DeletePrefix(std::string_view prefix) {
  status_.Update(FromRocks(batch_->DeleteRange(prefix, EndOf(prefix))));
}

size_t Transaction::bytes() const { return batch_->GetDataSize(); }

Database::Database(const DatabaseOptions& options)
    : memory_(options.path.empty() ? rocksdb::NewMemEnv(rocksdb::Env::Default())
                                   : nullptr),
      env_(memory_ != nullptr       ? memory_.get()
           : options.env != nullptr ? options.env
                                    : rocksdb::Env::Default()),
      path_(memory_ != nullptr ? "/store" : options.path),
      undo_(std::make_unique<Undo>()) {}

Database::~Database() {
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
  const std::string& path = database->path_;
  if (database->memory_ == nullptr) {
    RETURN_IF_ERROR(database->LockFolder());
    // RocksDB would start afresh, and delete the tables.
    if (HasData(path) && access((path + "/CURRENT").c_str(), F_OK) != 0) {
      return DataLoss("{}: the store is damaged: its file CURRENT is missing",
                      path);
    }
  }
  RETURN_IF_ERROR(Annotate(database->OpenFiles(), path));
  RETURN_IF_ERROR(Annotate(database->CheckFormat(), path));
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
  options.keep_log_file_num = 4;
  options.max_log_file_size = size_t{16} << 20;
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
  rocksdb::BlockBasedTableOptions table;
  table.block_cache = rocksdb::NewLRUCache(size_t{64} << 20);
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  return options;
}

absl::Status Database::OpenFiles(Compactions /*compactions*/) {
  rocksdb::DB* db = nullptr;
  RETURN_IF_ERROR(FromRocks(rocksdb::DB::Open(RocksOptions(), path_, &db)));
  db_.reset(db);
  undo_->KeepThrough(db_->GetLatestSequenceNumber());
  return absl::OkStatus();
}

absl::Status Database::CheckFormat() {
  const absl::StatusOr<std::string> stored = Get(kFormatKey);
  if (absl::IsNotFound(stored.status())) {
    RETURN_IF_ERROR(Scan("", [](std::string_view, std::string_view) {
      return FailedPrecondition("this is not a himag store");
    }));
    return Write(FormatRecord(std::to_string(kFormatVersion)));
  }
  RETURN_IF_ERROR(stored.status());
  if (*stored == kUnfinished) {
    return FailedPrecondition(
        "a restore was interrupted here; empty the folder and restore again");
  }
  ASSIGN_OR_RETURN(format_, ParseFormatVersion("store", *stored));
  if (format_ == kFormatVersion) return absl::OkStatus();
  // All that format 2 adds is optional, so no record has to change.
  return Write(FormatRecord(std::to_string(kFormatVersion)));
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

absl::Status Database::WithDb(
    absl::FunctionRef<absl::Status(rocksdb::DB&)> use) const {
  const std::shared_lock lock(db_mutex_);
  return db_ != nullptr ? use(*db_) : fault();
}

absl::StatusOr<std::string> Database::Get(std::string_view key) const {
  std::string value;
  RETURN_IF_ERROR(WithDb([&](rocksdb::DB& db) {
    const rocksdb::Status status = db.Get({}, key, &value);
    return status.IsNotFound() ? NotFound("the store has no such record")
                               : FromRocks(status);
  }));
  return value;
}

absl::Status Database::Scan(std::string_view prefix, Visitor visit) const {
  const std::string end = prefix.empty() ? "" : EndOf(prefix);
  const rocksdb::Slice bound(end);
  rocksdb::ReadOptions options;
  if (!prefix.empty()) options.iterate_upper_bound = &bound;
  options.fill_cache = false;
  return WithDb([&](rocksdb::DB& db) {
    const std::unique_ptr<rocksdb::Iterator> at(db.NewIterator(options));
    for (at->Seek(prefix); at->Valid(); at->Next()) {
      RETURN_IF_ERROR(
          visit(at->key().ToStringView(), at->value().ToStringView()));
    }
    return FromRocks(at->status());
  });
}

absl::Status Database::VisitFloor(std::string_view prefix, std::string_view key,
                                  Visitor visit) const {
  return WithDb([&](rocksdb::DB& db) {
    const std::unique_ptr<rocksdb::Iterator> at(db.NewIterator({}));
    at->SeekForPrev(key);
    if (!at->Valid() || !at->key().starts_with(prefix))
      return FromRocks(at->status());
    return visit(at->key().ToStringView(), at->value().ToStringView());
  });
}

absl::Status Database::Write(const Transaction& transaction) {
  RETURN_IF_ERROR(transaction.status_);
  rocksdb::WriteOptions options;
  options.disableWAL = memory_ != nullptr;
  options.sync = memory_ == nullptr;
  const std::lock_guard writing(write_mutex_);  // So db_ stays, too.
  absl::Status status = RecoverLocked();
  if (status.ok()) {
    status = FromRocks(db_->Write(options, transaction.batch_.get()));
  }
  if (status.ok()) undo_->KeepThrough(db_->GetLatestSequenceNumber());

  const std::lock_guard lock(mutex_);
  fault_ = status;
  if (status.ok()) {
    written_bytes_ += transaction.bytes();
  } else {
    ++failed_writes_;
  }
  return status;
}

absl::Status Database::fault() const {
  const std::lock_guard lock(mutex_);
  return fault_;
}

absl::Status Database::Recover() {
  if (fault().ok()) return absl::OkStatus();
  const std::lock_guard writing(write_mutex_);
  return RecoverLocked();
}

absl::Status Database::RecoverLocked() {
  const Clock::time_point start = Clock::now();
  if (absl::Status status = fault(); status.ok() || start < next_reopening_) {
    return status;
  }
  // Readers wait during a reopening, so none is tried that is bound to fail,
  // and those that do fail get a tenth of the time.
  const std::string probe = path_ + "/PROBE";
  absl::Status status = FromRocks(rocksdb::WriteStringToFile(
      env_, std::string(size_t{64} << 10, '.'), probe, /*should_sync=*/true));
  env_->DeleteFile(probe).PermitUncheckedError();
  if (status.ok()) {
    status = Reopen();
    if (!status.ok()) next_reopening_ = start + (Clock::now() - start) * 10;
  }
  const std::lock_guard lock(mutex_);
  return fault_ = status;
}

absl::Status Database::Reopen(Compactions compactions) {
  // A backup reads for long, and new readers must not queue behind it.
  const std::unique_lock lock(db_mutex_, std::chrono::milliseconds(100));
  if (!lock) return fault();
  db_.reset();
  absl::Status status = OpenFiles(compactions);
  if (!status.ok()) {
    rocksdb::DB* db = nullptr;
    rocksdb::DB::OpenForReadOnly(RocksOptions(), path_, &db)
        .PermitUncheckedError();
    db_.reset(db);
  }
  return status;
}

absl::Status Database::Flush() {
  return WithDb([](rocksdb::DB& db) { return FromRocks(db.Flush({})); });
}

absl::Status Database::Scrub(std::string_view prefix) {
  RETURN_IF_ERROR(Recover());
  const std::string end = EndOf(prefix);
  const rocksdb::Slice from(prefix);
  const rocksdb::Slice to(end);
  rocksdb::CompactRangeOptions options;
  options.bottommost_level_compaction =
      rocksdb::BottommostLevelCompaction::kForce;
  RETURN_IF_ERROR(Flush());
  return WithDb([&](rocksdb::DB& db) {
    return FromRocks(db.CompactRange(options, &from, &to));
  });
}

absl::Status Database::VerifyChecksums() const {
  return WithDb([](rocksdb::DB& db) { return FromRocks(db.VerifyChecksum()); });
}

StoreStatistics Database::Statistics() const {
  using Properties = rocksdb::DB::Properties;
  StoreStatistics out;
  WithDb([&](rocksdb::DB& db) {
    db.GetIntProperty(Properties::kTotalSstFilesSize, &out.table_bytes);
    db.GetIntProperty(Properties::kSizeAllMemTables, &out.memtable_bytes);
    db.GetIntProperty(Properties::kBlockCacheUsage, &out.cache_bytes);
    db.GetIntProperty(Properties::kEstimatePendingCompactionBytes,
                      &out.pending_compaction_bytes);
    db.GetIntProperty(Properties::kEstimateNumKeys, &out.keys);
    return absl::OkStatus();
  }).IgnoreError();
  std::error_code error;
  if (const auto space = std::filesystem::space(path_, error); !error) {
    out.disk_bytes = space.capacity;
    out.available_disk_bytes = space.available;
  }
  const std::lock_guard lock(mutex_);
  out.written_bytes = written_bytes_;
  out.failed_writes = failed_writes_;
  return out;
}

}  // namespace himag::storage
