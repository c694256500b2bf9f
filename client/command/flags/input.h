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
  // Queries are optional, and are named by flags in place of FILE.
  enum Use { kRecords, kQueries };

  explicit Input(const Flags& flags, Use use = kRecords);

  bool given() const { return !paths_.empty(); }
  // --vectors or --vector-column is given with posts.
  bool attaches_vectors() const { return options_.attaches_vectors(); }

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

  // As Upload(), for a graph that is dropped after a failure. Posts with
  // vectors go in many batches, since the service holds a batch in several
  // copies.
  absl::Status UploadInParts(const Client& client, const Target& target) const;

 private:
  absl::StatusOr<v1::Batch> Send(const Client& client, const Target& target,
                                 client::UploadOptions options,
                                 bool in_parts) const;
  // Adds to an error of the service what to do about vectors that it refused.
  absl::Status WithAdviceOnVectors(const absl::Status& error) const;

  std::vector<std::string> paths_;
  files::ReadOptions options_;
  bool scaled_ = false;
};

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FLAGS_INPUT_H_
