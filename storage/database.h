// An ordered, durable map of strings: the little of RocksDB that the rest of
// the code sees.

#ifndef HIMAG_STORAGE_DATABASE_H_
#define HIMAG_STORAGE_DATABASE_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <shared_mutex>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "util/mutex.h"

namespace rocksdb {
class DB;
class Env;
class WriteBatch;
struct Options;
}  // namespace rocksdb

namespace himag::storage {

// Raised with every change that an older program could misread.
inline constexpr int kFormatVersion = 2;

// The number that `version` spells. Fails unless this program reads a store or
// a backup, as `what` says, of that format.
absl::StatusOr<int> ParseFormatVersion(std::string_view what,
                                       std::string_view version);

// Changes that are written together, in order, or not at all. If there is no
// memory for a change, Database::Write() refuses the whole transaction.
class Transaction {
 public:
  Transaction();
  Transaction(Transaction&&) noexcept;
  Transaction& operator=(Transaction&&) noexcept;
  ~Transaction();

  void Put(std::string_view key, std::string_view value);
  void Delete(std::string_view key);
  void DeletePrefix(std::string_view prefix);

  // Makes room for changes of about that many bytes, so that a large
  // transaction is not copied as it grows.
  void Reserve(size_t change_bytes);

  size_t bytes() const;

 private:
  friend class Database;

  // Whether a change with that many bytes can be added without allocating.
  bool MakeRoom(size_t change_bytes);

  std::unique_ptr<rocksdb::WriteBatch> batch_;
  size_t largest_change_bytes_ = 0;
  absl::Status status_;  // The first failure to add a change.
};

struct DatabaseOptions {
  std::string path;             // Empty for a store that lives in memory.
  rocksdb::Env* env = nullptr;  // In place of the real file system.
  // For RocksDB's write buffers and its cache. A transaction that is larger
  // than a third of this is held in addition, until it has reached a table.
  uint64_t memory_bytes = uint64_t{192} << 20;
  // Whether to open a store whose log ends in a torn write, without that write.
  bool drop_torn_write = false;
};

struct StoreStatistics {
  uint64_t table_bytes = 0;
  uint64_t memtable_bytes = 0;
  uint64_t cache_bytes = 0;
  uint64_t pending_compaction_bytes = 0;
  uint64_t keys = 0;  // Estimated.
  uint64_t disk_bytes = 0;
  uint64_t available_disk_bytes = 0;
  uint64_t written_bytes = 0;
  uint64_t failed_writes = 0;
};

// Thread-safe. When the disk fails a write, the store serves reads as of the
// last write that succeeded, and refuses writes until Recover() succeeds.
class Database {
 public:
  // It may read the database, but not write to it.
  using Visitor = absl::FunctionRef<absl::Status(std::string_view key,
                                                 std::string_view value)>;

  // Creates the store if it is missing, and migrates one of an earlier format.
  // Fails if it is in use, damaged or of a later format. On a full disk it
  // opens with a fault().
  static absl::StatusOr<std::unique_ptr<Database>> Open(
      const DatabaseOptions& options);

  // Makes a store, where there is none, of the transactions that `fill` hands
  // to its argument. `fill` returns the format that they are in. Unless it
  // succeeds, no store is left that would open.
  using Writer = absl::FunctionRef<absl::Status(const Transaction&)>;
  static absl::Status Create(
      const DatabaseOptions& options,
      absl::FunctionRef<absl::StatusOr<int>(Writer)> fill);

  ~Database();

  // Describes the torn write that Open() has dropped. Empty if there was none.
  const std::string& dropped_write() const { return dropped_write_; }

  // NOT_FOUND if there is no such key.
  absl::StatusOr<std::string> Get(std::string_view key) const;

  // Visits the keys that start with `prefix`, in order and as of one moment,
  // until `visit` fails.
  absl::Status Scan(std::string_view prefix, Visitor visit) const;

  // Visits the last key, if any, that starts with `prefix` and is at most
  // `key`.
  absl::Status VisitFloor(std::string_view prefix, std::string_view key,
                          Visitor visit) const;

  // The transaction is on disk when this succeeds. When it fails nothing has
  // changed, unless the process dies before it has recovered: the next one may
  // then find the whole transaction. One that only deletes is written even on a
  // full disk, in room that the store has kept for that.
  absl::Status Write(const Transaction& transaction);

  // Moves recent writes to tables and ends the write-ahead log. Only then does
  // compaction see them, and drop what they have replaced.
  absl::Status Flush();

  // Removes from every file the keys and values that have been deleted or
  // overwritten under `prefix`, or in the list of graphs. It works on a full
  // disk too. A file that a Scan() is reading goes when that scan ends.
  absl::Status Scrub(std::string_view prefix);

  // OK if the store takes writes. After a failed write, it first reopens the
  // store if the disk works again. Write() calls this too.
  // Called often, it also notices a disk that something else fills.
  absl::Status Recover();
  // What keeps the store from taking writes, if anything. It never waits.
  absl::Status fault() const;

  // Reads every table file, and checks its checksums.
  absl::Status VerifyChecksums() const;
  StoreStatistics Statistics() const;

 private:
  class Undo;
  enum class Compactions { kAutomatic, kOnRequest };
  using Clock = std::chrono::steady_clock;

  explicit Database(const DatabaseOptions& options);

  absl::Status LockFolder();
  rocksdb::Options RocksOptions() const;
  absl::Status CheckLog(bool drop_torn_write) REQUIRES(write_mutex_);
  absl::Status OpenFiles(Compactions compactions = Compactions::kAutomatic);
  void OpenFilesToRead();
  absl::Status CheckFormat() REQUIRES(write_mutex_);
  absl::Status SetFault(absl::Status status);  // Returns `status`.
  absl::Status WithDb(absl::FunctionRef<absl::Status(rocksdb::DB&)> use) const;

  absl::Status Commit(const Transaction& transaction) REQUIRES(write_mutex_);
  absl::Status Migrate() REQUIRES(write_mutex_);
  absl::Status KeepReserve(uint64_t bytes_to_write) REQUIRES(write_mutex_);
  absl::Status RecoverLocked() REQUIRES(write_mutex_);
  absl::Status Reopen(Compactions compactions = Compactions::kAutomatic)
      REQUIRES(write_mutex_);
  absl::Status ScrubInReserve(std::string_view prefix) REQUIRES(write_mutex_);

  const std::unique_ptr<rocksdb::Env> memory_;  // Set if the store lives there.
  rocksdb::Env* const env_;
  const std::string path_;
  const uint64_t memory_bytes_ = 0;
  // A locked descriptor. Unlike RocksDB's lock, it outlasts Reopen().
  int folder_ = -1;
  std::string dropped_write_;

  // The order of locking is write_mutex_, db_mutex_, mutex_.
  Mutex write_mutex_;
  const std::unique_ptr<Undo> undo_;
  Clock::time_point next_reopening_ GUARDED_BY(write_mutex_);
  // An earlier one until Migrate() has succeeded.
  int format_ GUARDED_BY(write_mutex_) = kFormatVersion;

  // Replacing db_ takes both write_mutex_ and db_mutex_, so either is enough to
  // use it. No annotation can say that.
  mutable std::shared_timed_mutex db_mutex_;
  std::unique_ptr<rocksdb::DB> db_;  // Null if reopening has failed.

  mutable Mutex mutex_;
  absl::Status fault_ GUARDED_BY(mutex_);
  uint64_t written_bytes_ GUARDED_BY(mutex_) = 0;
  uint64_t failed_writes_ GUARDED_BY(mutex_) = 0;
};

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_DATABASE_H_
