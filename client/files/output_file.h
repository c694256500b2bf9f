// Writing a file so that it appears whole or not at all.

#ifndef HIMAG_CLIENT_FILES_OUTPUT_FILE_H_
#define HIMAG_CLIENT_FILES_OUTPUT_FILE_H_

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/files/partial_file.h"

namespace himag::files {

// Without Commit(), the path keeps what it had. A pipe, a device or a link is
// written in place, as is standard output, whose path is empty or "-".
// A file of a store is refused.
class OutputFile {
 public:
  static absl::StatusOr<std::unique_ptr<OutputFile>> Open(
      const std::string& path);

  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  std::FILE* stream() const { return stream_; }
  absl::Status Commit();

 private:
  OutputFile() = default;

  std::FILE* stream_ = stdout;
  std::string path_;
  std::unique_ptr<PartialFile> partial_;  // Null if it is written in place.
};

// A failure stays with the stream, for Flush() to report.
inline void Write(std::string_view text, std::FILE* out) {
  std::fwrite(text.data(), 1, text.size(), out);
}
absl::Status Flush(std::FILE* out);

}  // namespace himag::files

#endif  // HIMAG_CLIENT_FILES_OUTPUT_FILE_H_
