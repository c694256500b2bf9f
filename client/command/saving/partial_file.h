// A file that is being written under the name PATH.partial-XXXXXX.

#ifndef HIMAG_CLIENT_COMMAND_SAVING_PARTIAL_FILE_H_
#define HIMAG_CLIENT_COMMAND_SAVING_PARTIAL_FILE_H_

#include <sys/types.h>

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"

namespace himag::command {

// Unless it is renamed, it goes when this object does, or when a signal ends
// the process. Not thread-safe.
class PartialFile {
 public:
  // `mode` is as for open(). Null, with errno set, if it cannot be made.
  static std::unique_ptr<PartialFile> Create(const std::string& path,
                                             mode_t mode);

  PartialFile(const PartialFile&) = delete;
  PartialFile& operator=(const PartialFile&) = delete;
  ~PartialFile();

  const std::string& name() const { return name_; }
  int descriptor() const { return descriptor_; }

  // Gives it the path that it was made for. False, with errno set, on failure.
  bool Rename();

 private:
  PartialFile(std::string path, std::string name, int descriptor);

  const std::string path_;
  const std::string name_;
  const int descriptor_;  // Holds a lock, which shows that the writer lives.
  bool renamed_ = false;
};

// Deletes the partial files in `folder` whose writers were killed, if `is_ours`
// accepts the name that they were to get.
void DeleteAbandonedFiles(const std::filesystem::path& folder,
                          absl::FunctionRef<bool(std::string_view)> is_ours);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_SAVING_PARTIAL_FILE_H_
