// Backups. One is a single Zstandard frame, with its checksum, of these fields,
// each after its length in eight little-endian bytes: "himag backup", the
// format version, and every other key of the store followed by its value.

#ifndef HIMAG_STORAGE_BACKUP_H_
#define HIMAG_STORAGE_BACKUP_H_

#include <cstdint>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "storage/database.h"

namespace himag::storage {

using ByteSink = absl::FunctionRef<absl::Status(std::string_view bytes)>;
// Returns the next bytes, which last until the next call, or none at the end.
using ByteSource = absl::FunctionRef<absl::StatusOr<std::string_view>()>;

// Hands `sink` a backup of the store as it is now, in parts of at most 1 MiB.
// Writes go on meanwhile, and it needs no room on the disk.
absl::Status WriteBackup(const Database& database, ByteSink sink);

// Reads a whole backup, and returns how many records it has. DATA_LOSS if it is
// damaged or cut short.
absl::StatusOr<uint64_t> CheckBackup(ByteSource source);

// From the least to the most that there is to lose.
enum class BackupContent { kNoGraphs, kEmptyGraphs, kNodes };

// Reads a backup only as far as its first node, so the rest may be damaged.
absl::StatusOr<BackupContent> PeekAtBackup(ByteSource source);

// True also for one that is damaged further on, or of a later format.
bool StartsLikeBackup(ByteSource source);

// Makes a store of a backup, in a folder that has none. The store has the
// backup's format until Database::Open() migrates it.
absl::Status RestoreBackup(ByteSource source, const DatabaseOptions& options);

}  // namespace himag::storage

#endif  // HIMAG_STORAGE_BACKUP_H_
