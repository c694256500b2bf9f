#include "files/bytes/spool.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <string>
#include <system_error>

#include "util/status.h"

namespace himag::files {
namespace {

std::string SpoolFolder() {
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

absl::Status SpoolError() {
  const std::string cause = std::generic_category().message(errno);
  return FailedPrecondition(
      "cannot keep a temporary file in {}: {}; TMPDIR names another folder",
      Quoted(SpoolFolder()), cause);
}

}  // namespace

absl::StatusOr<Spool> Spool::Create() {
  std::string name = SpoolFolder() + "/himag-XXXXXX";
  const int descriptor = mkostemp(name.data(), O_CLOEXEC);
  if (descriptor < 0) return SpoolError();
  unlink(name.c_str());
  if (std::FILE* file = fdopen(descriptor, "w+")) return Spool(file);
  absl::Status error = SpoolError();
  close(descriptor);
  return error;
}

absl::Status Spool::Append(std::span<const char> bytes) {
  const size_t count = std::fwrite(bytes.data(), 1, bytes.size(), file_.get());
  return count == bytes.size() ? absl::OkStatus() : SpoolError();
}

absl::Status Spool::Read(uint64_t offset, std::span<char> bytes) {
  if (std::fflush(file_.get()) != 0) return SpoolError();
  const ssize_t count =
      pread(fileno(file_.get()), bytes.data(), bytes.size(), offset);
  return count == std::ssize(bytes) ? absl::OkStatus() : SpoolError();
}

}  // namespace himag::files
