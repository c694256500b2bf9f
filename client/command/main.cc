// The `himag` command. docs/command.md is its manual.

#include <grpc/support/log.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "client/command/commands/commands.h"
#include "client/command/frame/session.h"

namespace himag::command {
namespace {

constexpr int kFailure = 1;
constexpr int kBadUsage = 2;

absl::Status FlushResults() {
  if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) {
    return absl::OkStatus();
  }
  return DataLoss("cannot write the results: {}", std::strerror(errno));
}

// As CommandLine::Parse(), and the flags must also go together.
absl::StatusOr<Command*> Choose(CommandLine& line, const Session& session,
                                int argc, char** argv) {
  ASSIGN_OR_RETURN(Command* const command, line.Parse(argc, argv));
  if (command == nullptr) return command;
  RETURN_IF_ERROR(session.Check());
  if (session.format() == files::Format::kJson && !command->prints_json()) {
    return InvalidArgument("only `report` takes --format json; use jsonl");
  }
  RETURN_IF_ERROR(command->Check(session));
  return command;
}

// Returns the exit code.
int RefuseUsage(const absl::Status& mistake) {
  Note(fmt::format("himag: {}; --help says more", MessageOf(mistake)));
  return kBadUsage;
}

int Main(int argc, char** argv) {
  // What gRPC would log comes back as a status too.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) {
    gpr_set_log_function([](gpr_log_func_args* /*unused*/) {});
  }

  CommandLine line(
      "Finds the dense groups among posts, or in any graph, at every "
      "resolution.",
      HIMAG_VERSION);
  Session session(line.global_flags());
  line.Section("Files, without a server");
  AddFileCommands(line);
  line.Section("Graphs");
  AddGraphCommands(line);
  line.Section("Posts and edges");
  AddDataCommands(line);
  line.Section("Jobs");
  AddJobCommands(line);
  line.Section("The briefing");
  AddBriefingCommands(line);
  AddCurationCommands(line);
  line.Section("Clusters");
  AddClusterCommands(line);
  AddLookupCommands(line);
  AddMatchCommands(line);
  AddExportCommands(line);
  line.Section("From week to week");
  AddWeekCommands(line);
  line.Section("Labels and tuning");
  AddScoreCommands(line);
  AddLearningCommands(line);
  line.Section("Operations");
  AddStoreCommands(line);

  const absl::StatusOr<Command*> command = Choose(line, session, argc, argv);
  if (!command.ok()) return RefuseUsage(command.status());
  if (*command == nullptr) return EXIT_SUCCESS;

  absl::Status status = (*command)->Run(session);
  if (status.ok()) status = FlushResults();
  ClearProgress();
  if (status.ok()) return EXIT_SUCCESS;
  if (IsBadUsage(status)) return RefuseUsage(status);
  Note("himag: " + Explain(status));
  return kFailure;
}

}  // namespace
}  // namespace himag::command

int main(int argc, char** argv) { return himag::command::Main(argc, argv); }
