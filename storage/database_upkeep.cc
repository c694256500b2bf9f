// The part of Database that recovers from faults of the disk, and frees room.

#include <rocksdb/convenience.h>
#include <rocksdb/env.h>

#include <algorithm>

#include "storage/allocation_guard.h"
#include "storage/database.h"
#include "storage/keys.h"
#include "storage/rocks.h"
#include "storage/store_files.h"
#include "util/status.h"

namespace himag::storage {
namespace {

// Rewrites the tables that have keys under `prefix` or in the list of graphs.
absl::Status Compact(rocksdb::DB& db, std::string_view prefix) {
  RETURN_IF_ERROR(FlushTables(db));
  rocksdb::CompactRangeOptions options;
  options.bottommost_level_compaction =
      rocksdb::BottommostLevelCompaction::kForce;
  for (const std::string_view start : {prefix, kGraphsPrefix}) {
    const std::string end = EndOf(start);
    const rocksdb::Slice from(start);
    const rocksdb::Slice to(end);
    RETURN_IF_ERROR(FromRocks(db.CompactRange(options, &from, &to)));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Database::KeepReserve(uint64_t bytes_to_write) {
  if (memory_ != nullptr) return absl::OkStatus();
  constexpr uint64_t kStep = uint64_t{256} << 10;
  constexpr uint64_t kLargestCompaction = uint64_t{512} << 20;
  constexpr uint64_t kAmpleRoom = uint64_t{2} << 30;
  // To delete a graph, the log has to become a table, and the tables that the
  // graph shares with others have to be written again.
  const StoreStatistics store = Statistics();
  const uint64_t needed = store.memtable_bytes + bytes_to_write +
                          std::min(store.table_bytes, kLargestCompaction);
  const uint64_t room = store.available_disk_bytes + ReserveBytes(path_);
  if (room > kAmpleRoom + 2 * needed) return ResizeReserve(path_, kStep);
  return ResizeReserve(path_, (needed / kStep + 2) * kStep);
}

absl::Status Database::Recover() {
  if (!fault().ok()) {
    const MutexLock writing(write_mutex_);
    return RecoverLocked();
  }
  // Something else may be filling the disk. A write under way sees to that.
  if (!write_mutex_.TryLock()) return absl::OkStatus();
  const MutexLock writing(write_mutex_, std::adopt_lock);
  const absl::Status status = KeepReserve(0);
  return status.ok() ? status : SetFault(status);
}

absl::Status Database::RecoverLocked() {
  const Clock::time_point start = Clock::now();
  if (absl::Status status = fault(); status.ok() || start < next_reopening_) {
    return status;
  }
  // Readers wait during a reopening, so none is tried that is bound to fail,
  // and those that do fail get a tenth of the time.
  absl::Status status = KeepReserve(0);
  if (!status.ok()) return SetFault(status);
  const std::string probe = path_ + "/PROBE";
  status = FromRocks(rocksdb::WriteStringToFile(
      env_, std::string(size_t{64} << 10, '.'), probe, /*should_sync=*/true));
  env_->DeleteFile(probe).PermitUncheckedError();
  if (!status.ok()) return SetFault(status);

  DeleteReserve(path_);  // The log becomes a table before it is deleted.
  status = Reopen();
  status.Update(KeepReserve(0));
  if (status.ok()) status = Migrate();
  if (!status.ok()) next_reopening_ = start + (Clock::now() - start) * 10;
  return SetFault(status);
}

// The store has a fault() when this is called.
absl::Status Database::Reopen(Compactions compactions) {
  // A backup reads for long, and new readers must not queue behind it. Only a
  // deletion on a full disk, which a caller waits for, is worth a longer wait.
  const std::chrono::milliseconds timeout(
      compactions == Compactions::kOnRequest ? 5000 : 100);
  const std::unique_lock lock(db_mutex_, timeout);
  if (!lock) return fault();
  const AllocationGuard guard(AllocationGuard::kWrite);
  db_.reset();
  absl::Status status = OpenFiles(compactions);
  if (!status.ok()) OpenFilesToRead();
  return status;
}

absl::Status Database::Scrub(std::string_view prefix) {
  absl::Status status = Recover();
  if (status.ok()) {
    status = WithDb([&](rocksdb::DB& db) {
      const AllocationGuard guard(AllocationGuard::kWrite);
      return Compact(db, prefix);
    });
  }
  if (!status.ok()) {
    const MutexLock writing(write_mutex_);
    SetFault(status).IgnoreError();  // RocksDB may have stopped its work.
    if (!IsDiskFull(status)) return status;
    status = ScrubInReserve(prefix);
    next_reopening_ = {};
    RecoverLocked().IgnoreError();
    RETURN_IF_ERROR(status);
  }
  // The manifest still names keys of the tables that have just gone. One more
  // table replaces it, and any write makes one.
  Transaction nothing;
  nothing.Delete("no such key");
  RETURN_IF_ERROR(Write(nothing));
  return Flush();
}

absl::Status Database::ScrubInReserve(std::string_view prefix) {
  const AllocationGuard guard(AllocationGuard::kWrite);
  DeleteReserve(path_);
  RETURN_IF_ERROR(Reopen(Compactions::kOnRequest));
  const absl::Status all_deleted =
      Scan(prefix, [](std::string_view, std::string_view) {
        return absl::AlreadyExistsError("");
      });
  if (all_deleted.ok()) {
    // Dropping whole tables takes no room. One of them may hold the deletion
    // itself, so that is written again first.
    Transaction deletion;
    deletion.DeletePrefix(prefix);
    RETURN_IF_ERROR(Commit(deletion));
    const std::string end = EndOf(prefix);
    const rocksdb::Slice from(prefix);
    const rocksdb::Slice to(end);
    RETURN_IF_ERROR(FromRocks(
        rocksdb::DeleteFilesInRange(db_.get(), db_->DefaultColumnFamily(),
                                    &from, &to, /*include_end=*/false)));
  }
  return Compact(*db_, prefix);
}

}  // namespace himag::storage
