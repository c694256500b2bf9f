#include "storage/database.h"

#include <rocksdb/cache.h>
#include <rocksdb/db.h>
#include <rocksdb/env.h>
#include <rocksdb/table.h>
#include <rocksdb/write_batch.h>

#include <filesystem>

#include "storage/keys.h"
#include "util/status.h"

namespace himag::storage {
namespace {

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

rocksdb::Options RocksOptions() {
  rocksdb::Options options;
  options.create_if_missing = true;
  options.compression = rocksdb::kLZ4Compression;
  options.keep_log_file_num = 4;
  options.stats_dump_period_sec = 0;
  options.stats_persist_period_sec = 0;
  options.max_file_opening_threads = 1;
  // Bounds how long overwritten data, such as an erased post, stays on disk.
  options.periodic_compaction_seconds = uint64_t{7} * 24 * 60 * 60;
  rocksdb::BlockBasedTableOptions table;
  table.block_cache = rocksdb::NewLRUCache(size_t{64} << 20);
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  return options;
}

}  // namespace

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

absl::StatusOr<std::unique_ptr<Database>> Database::Open(
    const DatabaseOptions& options) {
  std::unique_ptr<Database> database(new Database());
  rocksdb::Options rocks = RocksOptions();
  std::string path = options.path;
  if (path.empty()) {
    database->memory_.reset(rocksdb::NewMemEnv(rocksdb::Env::Default()));
    rocks.env = database->memory_.get();
    rocks.avoid_flush_during_shutdown = true;
    path = "/store";
  } else if (std::error_code error;
             !std::filesystem::create_directories(path, error) && error) {
    return FailedPrecondition("cannot create {}: {}", path, error.message());
  }

  rocksdb::DB* db = nullptr;
  const rocksdb::Status status = rocksdb::DB::Open(rocks, path, &db);
  if (status.IsIOError() &&
      status.ToString().find("LOCK") != std::string::npos &&
      status.ToString().find("lock") != std::string::npos) {
    return FailedPrecondition(
        "{} is in use by another process; if that is a server, reach it with "
        "--server",
        path);
  }
  RETURN_IF_ERROR(Annotate(FromRocks(status), path));
  database->db_.reset(db);
  RETURN_IF_ERROR(Annotate(database->CheckFormat(), path));
  return database;
}

Database::~Database() = default;

absl::Status Database::CheckFormat() {
  const absl::StatusOr<std::string> stored = Get(kFormatKey);
  if (absl::IsNotFound(stored.status())) {
    const std::unique_ptr<rocksdb::Iterator> any(db_->NewIterator({}));
    any->SeekToFirst();
    if (any->Valid()) return FailedPrecondition("this is not a himag store");
    Transaction transaction;
    transaction.Put(kFormatKey, std::to_string(kFormatVersion));
    return Write(transaction);
  }
  RETURN_IF_ERROR(stored.status());
  if (*stored != std::to_string(kFormatVersion)) {
    return FailedPrecondition(
        "the store has format {}, but this program reads format {}; use a "
        "newer himag",
        Quoted(*stored), kFormatVersion);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> Database::Get(std::string_view key) const {
  std::string value;
  const rocksdb::Status status = db_->Get({}, key, &value);
  if (status.IsNotFound()) return NotFound("the store has no such record");
  RETURN_IF_ERROR(FromRocks(status));
  return value;
}

absl::Status Database::Scan(std::string_view prefix, Visitor visit) const {
  const std::string end = EndOf(prefix);
  const rocksdb::Slice bound(end);
  rocksdb::ReadOptions options;
  options.iterate_upper_bound = &bound;
  options.fill_cache = false;
  const std::unique_ptr<rocksdb::Iterator> at(db_->NewIterator(options));
  for (at->Seek(prefix); at->Valid(); at->Next()) {
    RETURN_IF_ERROR(
        visit(at->key().ToStringView(), at->value().ToStringView()));
  }
  return FromRocks(at->status());
}

absl::Status Database::VisitFloor(std::string_view prefix, std::string_view key,
                                  Visitor visit) const {
  const std::unique_ptr<rocksdb::Iterator> at(db_->NewIterator({}));
  at->SeekForPrev(key);
  if (!at->Valid() || !at->key().starts_with(prefix))
    return FromRocks(at->status());
  return visit(at->key().ToStringView(), at->value().ToStringView());
}

absl::Status Database::Write(const Transaction& transaction) {
  RETURN_IF_ERROR(transaction.status_);
  rocksdb::WriteOptions options;
  options.disableWAL = memory_ != nullptr;
  options.sync = memory_ == nullptr;
  return FromRocks(db_->Write(options, transaction.batch_.get()));
}

absl::Status Database::Scrub(std::string_view prefix) {
  RETURN_IF_ERROR(FromRocks(db_->Flush({})));  // Ends the write-ahead log.
  const std::string end = EndOf(prefix);
  const rocksdb::Slice from(prefix);
  const rocksdb::Slice to(end);
  rocksdb::CompactRangeOptions options;
  options.bottommost_level_compaction =
      rocksdb::BottommostLevelCompaction::kForce;
  return FromRocks(db_->CompactRange(options, &from, &to));
}

}  // namespace himag::storage
