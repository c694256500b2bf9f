#include "storage/rocks.h"

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "absl/strings/match.h"
#include "util/status.h"

namespace himag::storage {

absl::Status FromRocks(const rocksdb::Status& status) {
  if (status.ok()) return absl::OkStatus();
  if (status.IsCorruption()) {
    return DataLoss("the store is damaged: {}", status.ToString());
  }
  if (status.IsNoSpace() || status.IsCompactionTooLarge() ||
      absl::StrContains(status.ToString(), std::strerror(EDQUOT))) {
    return ResourceExhausted("the store's disk is full: {}", status.ToString());
  }
  return Unavailable("the store failed: {}", status.ToString());
}

absl::Status NoMemoryFor(size_t bytes) {
  return ResourceExhausted(
      "the server has no memory for a write of {} MiB, so nothing has changed; "
      "try again later, or with less at once",
      (bytes >> 20) + 1);
}

std::string EndOf(std::string_view prefix) {
  std::string end(prefix.substr(0, prefix.find_last_not_of('\xFF') + 1));
  ++end.back();
  return end;
}

uint64_t WriteBufferBytes(uint64_t memory_bytes) {
  return std::clamp(memory_bytes / 3, uint64_t{1} << 20, uint64_t{64} << 20);
}

absl::Status FlushTables(rocksdb::DB& db, bool wait) {
  rocksdb::FlushOptions options;
  options.wait = wait;
  options.allow_write_stall = true;
  return FromRocks(db.Flush(options));
}

}  // namespace himag::storage
