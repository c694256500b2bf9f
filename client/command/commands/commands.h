// The commands of `himag`. AddJobCommands() is in job_commands.cc, and so on.

#ifndef HIMAG_CLIENT_COMMAND_COMMANDS_COMMANDS_H_
#define HIMAG_CLIENT_COMMAND_COMMANDS_COMMANDS_H_

#include "client/command/frame/session.h"

namespace himag::command {

// A command that takes the argument GRAPH, and starts by reaching the service.
class TargetCommand : public Command {
 public:
  absl::Status Run(Session& session) final {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    return RunWith(session, client);
  }

 protected:
  TargetCommand(const Flags& flags, Target::Depth depth)
      : target_(flags, depth) {}

  virtual absl::Status RunWith(const Session& session,
                               const Client& client) = 0;

  Target target_;
};

void AddFileCommands(CommandLine& line);
void AddGraphCommands(CommandLine& line);
void AddDataCommands(CommandLine& line);
void AddJobCommands(CommandLine& line);
void AddBriefingCommands(CommandLine& line);
void AddCurationCommands(CommandLine& line);
void AddClusterCommands(CommandLine& line);
void AddLookupCommands(CommandLine& line);
void AddMatchCommands(CommandLine& line);
void AddExportCommands(CommandLine& line);
void AddWeekCommands(CommandLine& line);
void AddScoreCommands(CommandLine& line);
void AddLearningCommands(CommandLine& line);
void AddStoreCommands(CommandLine& line);

}  // namespace himag::command

#endif  // HIMAG_CLIENT_COMMAND_COMMANDS_COMMANDS_H_
