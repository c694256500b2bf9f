// The command that writes out a whole snapshot.

#include "client/command/commands.h"
#include "client/command/results.h"

namespace himag::command {
namespace {

class Export final : public Command {
 public:
  explicit Export(const Flags& flags) : target_(flags, Target::kSnapshot) {}

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    return PrintTree(client, target_.SnapshotName(),
                     session.format(files::Format::kJsonl));
  }

 private:
  Target target_;
};

}  // namespace

void AddExportCommands(CommandLine& line) {
  line.Add<Export>("export", "Print the whole tree with all members, as jsonl");
}

}  // namespace himag::command
