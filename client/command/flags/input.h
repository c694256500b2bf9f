// The argument FILE..., with the flags that say how to read the files.

#ifndef HIMAG_CLIENT_COMMAND_FLAGS_INPUT_H_
#define HIMAG_CLIENT_COMMAND_FLAGS_INPUT_H_

#include <string>
#include <vector>

#include "client/command/frame/session.h"
#include "files/reader.h"

namespace himag::command {

class Input {
 public:
  explicit Input(const Flags& flags);

  // As Command::Check().
  absl::Status Check() const;

  absl::StatusOr<std::vector<files::FileReport>> Read(files::Sink& sink) const {
    return files::ReadFiles(paths_, options_, sink);
  }

  // Stores all the files in a graph as one batch, showing progress. A missing
  // graph is created. The server's warnings are printed.
  absl::StatusOr<v1::Batch> Upload(const Client& client, const Target& target,
                                   const std::string& request_id = "",
                                   bool dry_run = false) const;

 private:
  std::vector<std::string> paths_;
  files::ReadOptions options_;
  bool scaled_ = false;
};

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FLAGS_INPUT_H_
