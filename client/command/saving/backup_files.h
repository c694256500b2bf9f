// Backups as files: finding, reading, saving and pruning them.

#ifndef HIMAG_CLIENT_COMMAND_SAVING_BACKUP_FILES_H_
#define HIMAG_CLIENT_COMMAND_SAVING_BACKUP_FILES_H_

#include <cstdint>
#include <cstdio>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "storage/backup.h"

namespace himag::command {

// An error with the reason in errno.
absl::Status Cannot(std::string_view verb, const std::string& path);

bool IsFolder(const std::string& path);

// A name in `folder` for a backup that is taken now.
std::string DatedBackupPath(const std::string& folder);

absl::StatusOr<std::string> NewestBackupIn(const std::string& folder);
// As NewestBackupIn(), but fails if the newest is empty and an older one is
// not.
absl::StatusOr<std::string> BackupToRestoreIn(const std::string& folder);

// Gives `use` the bytes of a file, or of standard input for "-".
absl::Status ReadBackupFile(
    const std::string& path,
    absl::FunctionRef<absl::Status(storage::ByteSource)> use);
absl::Status CheckBackupFile(const std::string& path);
// Whether the file can be read, and starts as a backup does.
bool IsBackupFile(const std::string& path);

// Saves what `download` writes. The file appears only when it is whole, checked
// and on disk. Without `force` it replaces nothing but an empty file or another
// backup, and if it is empty, no backup that has more.
absl::Status SaveBackup(const std::string& path, bool force,
                        absl::FunctionRef<absl::Status(std::FILE*)> download);

// Deletes all but the newest `keep` dated backups of `folder`, and never the
// one just `written`. If that is empty, it warns and deletes none that has
// more.
absl::Status PruneBackups(const std::string& folder, int64_t keep,
                          const std::string& written);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_SAVING_BACKUP_FILES_H_
