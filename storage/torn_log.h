// Tells a torn last write from other damage in RocksDB's write-ahead log.
//
// RocksDB cannot: after a bad checksum it skips the rest of a 32 KiB block, and
// so does not know whether acknowledged writes follow.

#ifndef HIMAG_STORAGE_TORN_LOG_H_
#define HIMAG_STORAGE_TORN_LOG_H_

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "storage/database.h"

namespace himag::storage {

// A log that ends in something other than a whole write.
struct TornLog {
  std::filesystem::path path;
  uint64_t whole_bytes = 0;  // Up to here it is sound.
  uint64_t torn_bytes = 0;
  bool blank = false;     // The torn bytes are all zero: none reached the disk.
  std::string first_key;  // Of the torn write. Empty if that is lost too.
};

// Reads the logs in a store's folder. DATA_LOSS if a write follows any damage.
// A log that is merely cut short, as by any crash, is not torn.
absl::StatusOr<std::optional<TornLog>> FindTornLog(const std::string& folder);

// Says what is lost with the torn bytes. `before` is the store without them.
std::string DescribeLoss(const TornLog& log, const Database& before);

absl::Status DropTornBytes(const TornLog& log);

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_TORN_LOG_H_
