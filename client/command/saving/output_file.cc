#include "client/command/saving/output_file.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "client/command/saving/backup_files.h"
#include "client/command/saving/store_folder.h"
#include "files/writing/output.h"
#include "util/status.h"

namespace himag::command {
namespace {

absl::Status CannotWrite(const std::string& path) {
  return FailedPrecondition("cannot write {}: {}", Quoted(path),
                            std::generic_category().message(errno));
}

}  // namespace

absl::StatusOr<std::unique_ptr<OutputFile>> OutputFile::Open(
    const std::string& path) {
  std::unique_ptr<OutputFile> file(new OutputFile);
  if (path.empty() || path == "-") return file;
  RETURN_IF_ERROR(CheckNotOfStore(path));
  if (IsBackupFile(path)) {
    return FailedPrecondition("{} is a backup; choose another name",
                              Quoted(path));
  }
  struct stat old{};
  const bool exists = lstat(path.c_str(), &old) == 0;
  std::FILE* stream = nullptr;
  if (exists && !S_ISREG(old.st_mode)) {
    stream = std::fopen(path.c_str(), "we");
  } else {
    file->partial_ = PartialFile::Create(path, 0666);
    if (file->partial_ == nullptr) return CannotWrite(path);
    if (exists) fchmod(file->partial_->descriptor(), old.st_mode & 0777);
    stream = fdopen(dup(file->partial_->descriptor()), "w");
  }
  if (stream == nullptr) return CannotWrite(path);
  file->stream_ = stream;
  file->path_ = path;
  return file;
}

OutputFile::~OutputFile() {
  if (stream_ != stdout) std::fclose(stream_);
}

absl::Status OutputFile::Commit() {
  RETURN_IF_ERROR(files::Flush(stream_));
  if (partial_ != nullptr && !partial_->Rename()) return CannotWrite(path_);
  return absl::OkStatus();
}

}  // namespace himag::command
