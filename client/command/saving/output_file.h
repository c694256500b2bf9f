// Writing a file so that it appears whole or not at all.

#ifndef HIMAG_CLIENT_COMMAND_SAVING_OUTPUT_FILE_H_
#define HIMAG_CLIENT_COMMAND_SAVING_OUTPUT_FILE_H_

#include <cstdio>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "client/command/saving/partial_file.h"

namespace himag::command {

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

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_SAVING_OUTPUT_FILE_H_
