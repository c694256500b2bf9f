#include "client/files/output_file.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "util/status.h"

namespace himag::files {
namespace {

absl::Status CannotWrite(std::string_view what) {
  return FailedPrecondition("cannot write {}: {}", what,
                            std::generic_category().message(errno));
}

}  // namespace

absl::StatusOr<std::unique_ptr<OutputFile>> OutputFile::Open(
    const std::string& path) {
  std::unique_ptr<OutputFile> file(new OutputFile);
  if (path.empty() || path == "-") return file;
  struct stat old{};
  const bool exists = lstat(path.c_str(), &old) == 0;
  const bool in_place = exists && !S_ISREG(old.st_mode);
  const std::string draft = fmt::format("{}.{}.part", path, getpid());
  std::FILE* stream = in_place ? std::fopen(path.c_str(), "we")
                               : std::fopen(draft.c_str(), "wxe");
  if (stream == nullptr) return CannotWrite(Quoted(path));
  file->stream_ = stream;
  file->path_ = path;
  if (!in_place) file->draft_ = draft;
  if (exists && !in_place) fchmod(fileno(stream), old.st_mode & 0777);
  return file;
}

OutputFile::~OutputFile() {
  if (stream_ != stdout) std::fclose(stream_);
  if (!draft_.empty()) unlink(draft_.c_str());
}

absl::Status OutputFile::Commit() {
  RETURN_IF_ERROR(Flush(stream_));
  if (!draft_.empty() && std::rename(draft_.c_str(), path_.c_str()) != 0) {
    return CannotWrite(Quoted(path_));
  }
  draft_.clear();
  return absl::OkStatus();
}

absl::Status Flush(std::FILE* out) {
  if (std::fflush(out) == 0 && std::ferror(out) == 0) return absl::OkStatus();
  return CannotWrite("the output");
}

}  // namespace himag::files
