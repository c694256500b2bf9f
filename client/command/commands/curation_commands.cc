// The commands with which an analyst names clusters, and hides clusters and
// authors.

#include "client/command/commands/commands.h"
#include "client/command/printing/results.h"

namespace himag::command {
namespace {

files::RowPrinter CurationPrinter(const Session& session) {
  return session.Printer({"clustering", "id", "author", "hidden", "name"});
}

files::RowPrinter& PrintCuration(const v1::Curation& curation,
                                 files::RowPrinter& printer) {
  PrintText(curation.clustering_id(), printer);
  PrintId(curation.cluster_id(), printer);
  PrintText(curation.author(), printer).Bool(curation.hidden());
  return PrintText(curation.title(), printer);
}

// The tags or name of a curated cluster, or empty if it no longer stands.
absl::StatusOr<std::string> LabelOfCurated(const Client& client,
                                           const Target& target,
                                           const v1::Curation& curation) {
  const std::string name = client::ClusterName(
      client::SnapshotName(target.graph, curation.clustering_id()),
      curation.cluster_id());
  auto cluster =
      client.Call(&Snapshots::GetCluster, Named<v1::GetClusterRequest>(name));
  if (absl::IsNotFound(cluster.status())) return "";
  RETURN_IF_ERROR(cluster.status());
  cluster->clear_title();
  if (cluster->terms().empty()) return LabelOf(*cluster);
  return FirstTerms(cluster->terms(), 4);
}

class Curate : public TargetCommand {
 protected:
  explicit Curate(const Flags& flags) : TargetCommand(flags, Target::kGraph) {
    flags.Text("--clustering", "NAME", *curation_.mutable_clustering_id(),
               "The cluster's clustering [the briefing's: topics, or else "
               "default]");
  }

  Flag AddIdFlag(const Flags& flags) {
    return flags.Parsed("ID", "", "The cluster", ParseCount,
                        [this](int64_t id) { curation_.set_cluster_id(id); });
  }

  // For people: what the change has made of its cluster or author.
  virtual std::string Outcome() const = 0;

  v1::Curation curation_;

 private:
  absl::Status RunWith(const Session& session, const Client& client) final {
    auto request = Below<v1::UpdateCurationRequest>(target_.GraphName());
    *request.mutable_curation() = curation_;
    ASSIGN_OR_RETURN(const v1::Curation stored,
                     client.Call(&Briefings::UpdateCuration, request));
    if (!session.for_people()) {
      files::RowPrinter printer = CurationPrinter(session);
      return PrintCuration(stored, printer).Finish();
    }
    if (!stored.author().empty()) {
      Say("The author {} {}.", stored.author(), Outcome());
      return absl::OkStatus();
    }
    // The same id stands for another cluster in each clustering.
    ASSIGN_OR_RETURN(const std::string label,
                     LabelOfCurated(client, target_, stored));
    Say("Cluster {} of the clustering {}{} {}.", stored.cluster_id(),
        stored.clustering_id(), label.empty() ? "" : " (" + label + ")",
        Outcome());
    return absl::OkStatus();
  }
};

class NameCluster final : public Curate {
 public:
  explicit NameCluster(const Flags& flags) : Curate(flags) {
    AddIdFlag(flags).Required();
    flags
        .Parsed("NAME", "", "Its name; '' gives it back its own", ParseText,
                [this](const std::string& name) { curation_.set_title(name); })
        .Required();
  }

 private:
  std::string Outcome() const override {
    if (curation_.title().empty()) return "has its own name again";
    return fmt::format("is named “{}”", curation_.title());
  }
};

template <bool kHidden>
class SetHidden final : public Curate {
 public:
  explicit SetHidden(const Flags& flags) : Curate(flags) {
    AddIdFlag(flags);
    flags.Text("--author", "NAME", *curation_.mutable_author(),
               "An author, in place of a cluster");
    curation_.set_hidden(kHidden);
  }

  absl::Status Check(const Session& /*unused*/) const override {
    if ((curation_.cluster_id() == 0) == curation_.author().empty()) {
      return InvalidArgument("give either the ID of a cluster or --author");
    }
    if (!curation_.author().empty() && !curation_.clustering_id().empty()) {
      return InvalidArgument(
          "--author holds for the whole graph, and takes no --clustering");
    }
    return absl::OkStatus();
  }

 private:
  std::string Outcome() const override {
    return kHidden ? "is hidden from rankings and reports" : "is not hidden";
  }
};

class ListCurations final : public TargetCommand {
 public:
  explicit ListCurations(const Flags& flags)
      : TargetCommand(flags, Target::kGraph) {}

  absl::Status RunWith(const Session& session, const Client& client) override {
    ASSIGN_OR_RETURN(
        const auto listed,
        client.List(&Briefings::ListCurations,
                    Below<v1::ListCurationsRequest>(target_.GraphName())));
    files::RowPrinter printer = CurationPrinter(session);
    for (v1::Curation curation : listed.curations()) {
      if (session.for_people() && curation.author().empty() &&
          curation.title().empty()) {
        ASSIGN_OR_RETURN(const std::string label,
                         LabelOfCurated(client, target_, curation));
        if (!label.empty()) curation.set_title("(" + label + ")");
      }
      PrintCuration(curation, printer);
    }
    return printer.Finish();
  }
};

}  // namespace

void AddCurationCommands(CommandLine& line) {
  line.Add<NameCluster>("name", "Give a cluster a name that lasts");
  line.Add<SetHidden<true>>(
      "hide", "Keep a cluster or an author out of rankings and reports");
  line.Add<SetHidden<false>>("unhide", "Let one back in");
  line.Add<ListCurations>("curation", "List what is named or hidden");
}

}  // namespace himag::command
