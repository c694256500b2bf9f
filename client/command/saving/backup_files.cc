#include "client/command/saving/backup_files.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <memory>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "client/command/frame/console.h"
#include "client/command/saving/partial_file.h"
#include "client/command/saving/store_folder.h"
#include "util/status.h"

namespace himag::command {
namespace {

namespace fs = std::filesystem;
using storage::BackupContent;
using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

constexpr std::string_view kPrefix = "himag-";
constexpr std::string_view kSuffix = ".backup";

// The files that DatedBackupPath() has named, oldest first.
std::vector<std::string> BackupsIn(const std::string& folder) {
  std::vector<std::string> backups;
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename();
    if (name.starts_with(kPrefix) && name.ends_with(kSuffix) &&
        absl::ascii_isdigit(name[kPrefix.size()])) {
      backups.push_back(entry.path());
    }
  }
  std::ranges::sort(backups);
  return backups;
}

// A backup that cannot be read may hold anything, so it counts as full.
BackupContent ContentOf(const std::string& path) {
  BackupContent content = BackupContent::kNodes;
  ReadBackupFile(path, [&](storage::ByteSource source) {
    ASSIGN_OR_RETURN(content, storage::PeekAtBackup(source));
    return absl::OkStatus();
  }).IgnoreError();
  return content;
}

// What an empty backup lacks.
const char* Lack(BackupContent content) {
  return content == BackupContent::kNoGraphs ? "no graphs"
                                             : "no posts or edges";
}

bool HasBytes(const std::string& path) {
  std::error_code error;
  return fs::file_size(path, error) > 0 && !error;
}

absl::Status CheckIsBackup(const std::string& path) {
  return ReadBackupFile(path, [&](storage::ByteSource source) {
    if (storage::StartsLikeBackup(source)) return absl::OkStatus();
    return FailedPrecondition(
        "{} exists and is not a backup; choose another name, or replace it "
        "with --force",
        path);
  });
}

absl::Status CheckLosesNothing(const std::string& old_path,
                               BackupContent content) {
  if (content == BackupContent::kNodes || content >= ContentOf(old_path))
    return absl::OkStatus();
  return FailedPrecondition(
      "the store has {}, unlike the backup in {}; choose another name, or "
      "replace it with --force",
      Lack(content), old_path);
}

absl::Status SyncFolderOf(const fs::path& file) {
  const int folder = open((file.parent_path() / ".").c_str(), O_RDONLY);
  const absl::Cleanup close_folder = [&] { close(folder); };
  return fsync(folder) == 0 ? absl::OkStatus() : Cannot("write", file);
}

}  // namespace

absl::Status Cannot(std::string_view verb, const std::string& path) {
  return FailedPrecondition("cannot {} {}: {}", verb, path,
                            std::strerror(errno));
}

bool IsFolder(const std::string& path) {
  std::error_code error;
  return fs::is_directory(path, error);
}

std::string DatedBackupPath(const std::string& folder) {
  const std::string time =
      absl::FormatTime("%Y%m%dT%H%M%E3SZ", absl::Now(), absl::UTCTimeZone());
  return fs::path(folder) / fmt::format("{}{}{}", kPrefix, time, kSuffix);
}

absl::StatusOr<std::string> NewestBackupIn(const std::string& folder) {
  const std::vector<std::string> backups = BackupsIn(folder);
  if (backups.empty()) return NotFound("{} has no backups", folder);
  return backups.back();
}

absl::StatusOr<std::string> BackupToRestoreIn(const std::string& folder) {
  ASSIGN_OR_RETURN(std::string newest, NewestBackupIn(folder));
  const BackupContent content = ContentOf(newest);
  if (content == BackupContent::kNodes) return newest;
  std::vector<std::string> backups = BackupsIn(folder);
  std::ranges::reverse(backups);
  const auto fullest = std::ranges::max_element(backups, {}, ContentOf);
  if (fullest != backups.end() && ContentOf(*fullest) > content) {
    return FailedPrecondition(
        "the newest backup, {}, has {}; name the file to restore, such as {}, "
        "the newest that has some",
        newest, Lack(content), *fullest);
  }
  Warn(fmt::format("the backups in {} have {}", folder, Lack(content)));
  return newest;
}

absl::Status ReadBackupFile(
    const std::string& path,
    absl::FunctionRef<absl::Status(storage::ByteSource)> use) {
  const File file(path == "-" ? fdopen(dup(STDIN_FILENO), "rb")
                              : std::fopen(path.c_str(), "rb"),
                  std::fclose);
  if (file == nullptr) return Cannot("read", path);
  std::string buffer(size_t{1} << 20, '\0');
  const absl::Status status = use([&]() -> absl::StatusOr<std::string_view> {
    const size_t size = std::fread(buffer.data(), 1, buffer.size(), file.get());
    if (std::ferror(file.get()) != 0) return Cannot("read", path);
    return std::string_view(buffer.data(), size);
  });
  return absl::IsDataLoss(status) ? Annotate(status, path) : status;
}

absl::Status CheckBackupFile(const std::string& path) {
  return ReadBackupFile(path, [](storage::ByteSource source) {
    return storage::CheckBackup(source).status();
  });
}

bool IsBackupFile(const std::string& path) {
  return HasBytes(path) && CheckIsBackup(path).ok();
}

absl::Status SaveBackup(const std::string& path, bool force,
                        absl::FunctionRef<absl::Status(std::FILE*)> download) {
  RETURN_IF_ERROR(CheckNotOfStore(path));
  const bool protect_old = !force && HasBytes(path);
  if (protect_old) RETURN_IF_ERROR(CheckIsBackup(path));
  const fs::path folder = fs::path(path).parent_path();
  if (IsStoreFolder(folder))
    Warn("a backup in a store's folder is lost with that store");
  DeleteAbandonedFiles(
      folder, [](std::string_view name) { return name.ends_with(kSuffix); });

  const auto partial = PartialFile::Create(path, 0600);
  if (partial == nullptr) return Cannot("write", path);
  const File out(fdopen(dup(partial->descriptor()), "wb"), std::fclose);
  if (out == nullptr) return Cannot("write", path);
  RETURN_IF_ERROR(download(out.get()));
  if (fsync(partial->descriptor()) != 0) return Cannot("write", path);
  RETURN_IF_ERROR(CheckBackupFile(partial->name()));
  if (protect_old)
    RETURN_IF_ERROR(CheckLosesNothing(path, ContentOf(partial->name())));
  if (!partial->Rename()) return Cannot("write", path);
  return SyncFolderOf(path);
}

absl::Status PruneBackups(const std::string& folder, int64_t keep,
                          const std::string& written) {
  const std::vector<std::string> backups = BackupsIn(folder);
  // As after the loss of a volume, which is when the older ones are needed.
  const BackupContent content = ContentOf(written);
  const auto has_more = [&](const std::string& other) {
    return ContentOf(other) > content;
  };
  if (content == BackupContent::kNoGraphs ||
      (content == BackupContent::kEmptyGraphs &&
       std::ranges::any_of(backups, has_more))) {
    Warn(fmt::format("the store has {}, so the older backups are all kept",
                     Lack(content)));
    return absl::OkStatus();
  }
  for (int64_t i = 0; i + keep < std::ssize(backups); ++i) {
    if (backups[i] != written && unlink(backups[i].c_str()) != 0)
      return Cannot("delete", backups[i]);
  }
  return absl::OkStatus();
}

}  // namespace himag::command
