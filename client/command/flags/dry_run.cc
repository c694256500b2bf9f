#include "client/command/flags/dry_run.h"

namespace himag::command {

absl::Status CheckServerValidates(const Client& client, std::string_view flag) {
  // A server that does not know `validate_only` does not know this call either.
  // One that does refuses the empty request.
  const auto probe =
      client.Call(&Graphs::RollbackGraph, v1::RollbackGraphRequest());
  if (!absl::IsUnimplemented(probe.status())) return absl::OkStatus();
  return FailedPrecondition("the server is of release 1.0.0, which has no {}",
                            flag);
}

DryRun::DryRun(const Flags& flags) {
  flags.Switch("--dry-run", on_, "Say what would change, and change nothing");
}

absl::StatusOr<Client> DryRun::Connect(Session& session,
                                       bool makes_store) const {
  if (!on_) {
    return makes_store ? session.ConnectOrMakeStore() : session.Connect();
  }
  absl::StatusOr<Client> client = session.Connect();
  if (!session.data_dir().empty()) {
    const bool no_store = absl::IsNotFound(client.status());
    return makes_store && no_store ? session.OpenTemporary() : client;
  }
  RETURN_IF_ERROR(client.status());
  RETURN_IF_ERROR(CheckServerValidates(*client, "--dry-run"));
  return client;
}

}  // namespace himag::command
