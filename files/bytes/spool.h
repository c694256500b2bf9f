// Bytes that are written in one order and read in another.

#ifndef HIMAG_FILES_BYTES_SPOOL_H_
#define HIMAG_FILES_BYTES_SPOOL_H_

#include <cstdint>
#include <cstdio>
#include <memory>
#include <span>

#include "absl/status/statusor.h"

namespace himag::files {

// A file in the folder TMPDIR that has no name, and so goes with this object or
// with the process. Not thread-safe.
class Spool {
 public:
  static absl::StatusOr<Spool> Create();

  absl::Status Append(std::span<const char> bytes);
  // Fills `bytes` with what was appended from `offset` on.
  absl::Status Read(uint64_t offset, std::span<char> bytes);

 private:
  explicit Spool(std::FILE* file) : file_(file, std::fclose) {}

  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

}  // namespace himag::files

#endif  // HIMAG_FILES_BYTES_SPOOL_H_
