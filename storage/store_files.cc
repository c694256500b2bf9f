#include "storage/store_files.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "absl/strings/ascii.h"
#include "util/status.h"

namespace himag::storage {
namespace {

namespace fs = std::filesystem;

std::string ReservePath(const std::string& folder) {
  return folder + "/RESERVE";
}

// Returns 0, or the number of the error.
int Allocate(const std::string& path, uint64_t bytes) {
  const int file = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0644);
  if (file < 0) return errno;
  const int error = posix_fallocate(file, 0, bytes);
  close(file);
  return error;
}

}  // namespace

std::vector<fs::path> NumberedFiles(const std::string& folder,
                                    std::string_view extension) {
  std::vector<fs::path> files;
  std::error_code error;
  for (const auto& file : fs::directory_iterator(folder, error)) {
    const std::string stem = file.path().stem();
    if (file.path().extension() == extension &&
        std::ranges::all_of(stem, absl::ascii_isdigit)) {
      files.push_back(file.path());
    }
  }
  std::ranges::sort(files, {}, [](const fs::path& file) {
    return std::pair(file.native().size(), file.native());
  });
  return files;
}

void DeleteTextLogs(const std::string& folder) {
  std::error_code error;
  for (const auto& file : fs::directory_iterator(folder, error)) {
    const std::string name = file.path().filename();
    if (name == "LOG" || name.starts_with("LOG.old."))
      fs::remove(file.path(), error);
  }
}

absl::Status ResizeReserve(const std::string& folder, uint64_t bytes) {
  const std::string path = ReservePath(folder);
  const uint64_t old_bytes = ReserveBytes(folder);
  std::error_code ignored;
  if (bytes < old_bytes) fs::resize_file(path, bytes, ignored);
  if (bytes <= old_bytes) return absl::OkStatus();

  const int error = Allocate(path, bytes);
  if (error != 0) fs::resize_file(path, old_bytes, ignored);
  // Any other error is for the store's own files to report, if they meet it.
  if (error != ENOSPC && error != EDQUOT) return absl::OkStatus();
  return ResourceExhausted(
      "the store's disk is full: it cannot keep {} KiB in reserve; make room, "
      "or delete a graph",
      bytes >> 10);
}

uint64_t ReserveBytes(const std::string& folder) {
  std::error_code error;
  const uint64_t bytes = fs::file_size(ReservePath(folder), error);
  return error ? 0 : bytes;
}

void DeleteReserve(const std::string& folder) {
  unlink(ReservePath(folder).c_str());
}

}  // namespace himag::storage
