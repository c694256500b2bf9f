// The command that says where stored posts or nodes belong.

#include "client/command/commands/commands.h"
#include "client/command/printing/results.h"

namespace himag::command {
namespace {

class Lookup final : public TargetCommand {
 public:
  explicit Lookup(const Flags& flags)
      : TargetCommand(flags, Target::kSnapshot) {
    flags.Texts("NODE", "", ids_, "Ids of posts or nodes").Required();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    ASSIGN_OR_RETURN(const v1::Snapshot snapshot,
                     FetchSnapshot(client, target_.SnapshotName()));
    const bool assigns = snapshot.has_assigned_node_count();
    files::RowPrinter printer = session.Printer(files::AssignedColumns(
        assigns, {"id", "found", "cluster", "strength", "path"}));
    const auto print = [&](const v1::LookupNodesResponse::Node& node) {
      const bool assigned = node.has_assignment();
      const files::Assignment assignment{node.assignment().cluster_id(),
                                         node.assignment().score()};
      printer.Text(node.id()).Bool(node.found());
      PrintId(assigned ? assignment.cluster : node.selected_cluster_id(),
              printer)
          .Number(NumberIf(node.has_row(), node.strength()))
          .Integers(Span(node.cluster_ids()));
      if (assigns) PrintAssigned(assigned ? &assignment : nullptr, printer);
    };
    RETURN_IF_ERROR(LookUp(client, snapshot.name(), ids_, print));
    return printer.Finish();
  }

 private:
  std::vector<std::string> ids_;
};

}  // namespace

void AddLookupCommands(CommandLine& line) {
  line.Add<Lookup>("lookup", "Say which clusters hold some posts or nodes");
}

}  // namespace himag::command
