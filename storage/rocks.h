// What the sources of database.h share of RocksDB.

#ifndef HIMAG_STORAGE_ROCKS_H_
#define HIMAG_STORAGE_ROCKS_H_

#include <rocksdb/db.h>
#include <rocksdb/wal_filter.h>
#include <rocksdb/write_batch.h>

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "engine/coding.h"
#include "storage/database.h"

namespace himag::storage {

absl::Status FromRocks(const rocksdb::Status& status);

// For a status from FromRocks() or ResizeReserve().
inline bool IsDiskFull(const absl::Status& status) {
  return absl::IsResourceExhausted(status);
}

absl::Status NoMemoryFor(size_t bytes);

// The first key after all that start with `prefix`, which has a byte below
// 0xFF.
std::string EndOf(std::string_view prefix);

// The size of each of RocksDB's two write buffers. The rest of `memory_bytes`
// is its cache.
uint64_t WriteBufferBytes(uint64_t memory_bytes);

absl::Status FlushTables(rocksdb::DB& db, bool wait = true);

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

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_ROCKS_H_
