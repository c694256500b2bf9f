// The flag --dry-run.

#ifndef HIMAG_CLIENT_COMMAND_FLAGS_DRY_RUN_H_
#define HIMAG_CLIENT_COMMAND_FLAGS_DRY_RUN_H_

#include "client/command/frame/session.h"

namespace himag::command {

// Refuses a server that would take `validate_only` for the real thing, and so
// cannot serve `flag`.
absl::Status CheckServerValidates(const Client& client, std::string_view flag);

class DryRun {
 public:
  explicit DryRun(const Flags& flags);

  bool on() const { return on_; }

  // Connects as Session::Connect() does or, with `makes_store`, as
  // Session::ConnectOrMakeStore(). A dry run makes no store, and refuses a
  // server that would take it for the real thing.
  absl::StatusOr<Client> Connect(Session& session,
                                 bool makes_store = false) const;

  // What ends a sentence that tells a person of the changes.
  const char* Remark() const {
    return on_ ? " (dry run: nothing has changed)" : "";
  }

 private:
  bool on_ = false;
};

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_FLAGS_DRY_RUN_H_
