// Reads and writes. The rest is in database_open.cc and database_upkeep.cc.

#include "storage/database.h"

#include <filesystem>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "storage/allocation_guard.h"
#include "storage/rocks.h"
#include "storage/store_files.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag::storage {
namespace {

// The database whose db_mutex_ this thread holds to read, if any.
thread_local const Database* being_read = nullptr;

// Our code may throw, even while RocksDB waits for it.
absl::Status Visit(const rocksdb::Iterator& at, Database::Visitor visit) {
  const AllocationGuard guard(AllocationGuard::kOurs);
  return visit(at.key().ToStringView(), at.value().ToStringView());
}

}  // namespace

absl::Status Database::WithDb(
    absl::FunctionRef<absl::Status(rocksdb::DB&)> use) const {
  // A visitor may read too, but no thread may take the lock twice.
  std::shared_lock lock(db_mutex_, std::defer_lock);
  if (being_read != this) lock.lock();
  const absl::Cleanup restore = [outer = std::exchange(being_read, this)] {
    being_read = outer;
  };
  if (db_ == nullptr) return fault();
  const AllocationGuard guard(AllocationGuard::kRead);
  return use(*db_);
}

absl::StatusOr<std::string> Database::Get(std::string_view key) const {
  // Not with DB::Get(), after which a std::bad_alloc breaks the next read.
  const std::string end = std::string(key) + '\0';
  const rocksdb::Slice bound(end);
  rocksdb::ReadOptions options;
  options.iterate_upper_bound = &bound;
  std::string value;
  RETURN_IF_ERROR(WithDb([&](rocksdb::DB& db) {
    const std::unique_ptr<rocksdb::Iterator> at(db.NewIterator(options));
    at->Seek(key);
    if (!at->status().ok()) return FromRocks(at->status());
    if (!at->Valid()) return NotFound("the store has no such record");
    return Visit(*at, [&](std::string_view, std::string_view found) {
      value = found;
      return absl::OkStatus();
    });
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
      RETURN_IF_ERROR(Visit(*at, visit));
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
    return Visit(*at, visit);
  });
}

absl::Status Database::Write(const Transaction& transaction) {
  ASSERT(being_read != this);  // A Visitor must not write.
  RETURN_IF_ERROR(transaction.status_);
  const MutexLock writing(write_mutex_);  // So db_ stays, too.
  absl::Status status = RecoverLocked();
  if (status.ok()) status = KeepReserve(transaction.bytes());

  // RocksDB copies each change, with its links, into blocks that it leaves up
  // to a quarter empty.
  constexpr size_t kLinkBytes = 64;
  const size_t copy_bytes =
      transaction.bytes() + transaction.batch_->Count() * kLinkBytes;
  AllocationGuard guard(AllocationGuard::kWrite);
  if (!guard.SetAside(copy_bytes / 2 * 3, transaction.largest_change_bytes_))
    return NoMemoryFor(transaction.bytes());
  if (status.ok()) status = Commit(transaction);
  SetFault(status).IgnoreError();

  if (IsDiskFull(status) && !transaction.batch_->HasPut()) {
    // The fault stays, so that Recover() takes the reserve again.
    DeleteReserve(path_);
    status = Reopen(Compactions::kOnRequest);
    if (status.ok()) status = Commit(transaction);
  }
  const MutexLock lock(mutex_);
  if (status.ok()) {
    written_bytes_ += transaction.bytes();
  } else {
    ++failed_writes_;
  }
  return status;
}

// The caller has an AllocationGuard for a transaction of any size.
absl::Status Database::Commit(const Transaction& transaction) {
  ASSERT(db_ != nullptr);
  const bool on_disk = memory_ == nullptr;
  // RocksDB lets a write buffer grow to any size, and empties a full one only
  // at the next write. These flushes keep one large transaction there at most.
  const bool large =
      on_disk && transaction.bytes() > WriteBufferBytes(memory_bytes_);
  if (large && Statistics().memtable_bytes > memory_bytes_)
    RETURN_IF_ERROR(FlushTables(*db_));
  rocksdb::WriteOptions options;
  options.disableWAL = !on_disk;
  options.sync = on_disk;
  RETURN_IF_ERROR(FromRocks(db_->Write(options, transaction.batch_.get())));
  undo_->KeepThrough(db_->GetLatestSequenceNumber());
  // If this fails, so does the next write.
  if (large) FlushTables(*db_, /*wait=*/false).IgnoreError();
  return absl::OkStatus();
}

absl::Status Database::fault() const {
  const MutexLock lock(mutex_);
  return fault_;
}

absl::Status Database::SetFault(absl::Status status) {
  const MutexLock lock(mutex_);
  fault_ = std::move(status);
  return fault_;
}

absl::Status Database::Flush() {
  return WithDb([](rocksdb::DB& db) {
    const AllocationGuard guard(AllocationGuard::kWrite);
    return FlushTables(db);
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
  const MutexLock lock(mutex_);
  out.written_bytes = written_bytes_;
  out.failed_writes = failed_writes_;
  return out;
}

}  // namespace himag::storage
