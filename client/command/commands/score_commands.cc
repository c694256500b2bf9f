// The commands that store labels, and measure clusters against them.

#include "client/command/commands/commands.h"
#include "client/command/flags/labels.h"
#include "client/command/printing/curve_plot.h"
#include "client/command/printing/results.h"
#include "client/command/printing/scores.h"
#include "client/command/saving/output_file.h"

namespace himag::command {
namespace {

using v1::EvaluateRequest;
using v1::PairScores;
using Pruning = EvaluateRequest::Pruning;

absl::Status PrintEvaluation(const Session& session,
                             const v1::Evaluation& result) {
  const struct {
    const char* column;
    const char* words;
    std::optional<double> value;
  } others[] = {{"nmi", "NMI", NumberIf(result.has_nmi(), result.nmi())},
                {"variation_of_information", "Variation of information",
                 NumberIf(result.has_nmi(), result.variation_of_information())},
                {"modularity", "Modularity",
                 NumberIf(result.has_modularity(), result.modularity())},
                {"conductance", "Conductance",
                 NumberIf(result.has_conductance(), result.conductance())}};
  if (session.for_people()) {
    Say("{}, against {} among {}.",
        Counted(result.pairs().cluster_count(), "cluster"),
        Counted(result.must_link_count(), "must-link"),
        Counted(result.node_count(), "node"));
    SayLine();
    SayScores(result.pairs());
    for (const auto& score : others) SayScore(score.words, score.value);
    return absl::OkStatus();
  }
  std::vector<std::string> columns = ScoreColumns({"nodes", "must_links"});
  for (const auto& score : others) columns.emplace_back(score.column);
  files::RowPrinter printer = session.Printer(columns);
  printer.Integer(result.node_count()).Integer(result.must_link_count());
  PrintScores(result.pairs(), printer);
  for (const auto& score : others) printer.Number(score.value);
  return printer.Finish();
}

class Evaluate final : public TargetCommand {
 public:
  explicit Evaluate(const Flags& flags)
      : TargetCommand(flags, Target::kSnapshot) {
    labels_.Declare(flags);
    flags.Switch("--curve", curve_, "Print the scores over coverage");
    flags.Path("--plot", "FILE", plot_, "Draw them as SVG");

    const Flags scored = flags.Under("What is scored");
    scored.Path("--partition", "FILE", partition_.path,
                "Another tool's clusters, as a table of ids and clusters");
    scored.Text("--partition-column", "COL", partition_.class_column,
                "The column of those clusters");
    scored.Texts("--partition-background", "NAME", partition_.background,
                 "What that tool calls no cluster, such as -1");
    partition_.column_advice = "name that of the clusters (--partition-column)";
    scored.Parsed("--min-size", "N", "Drop smaller clusters first", ParseCount,
                  [this](int64_t size) { request_.set_min_size(size); });
    scored.Parsed("--coverage", "X", "Prune to this share of the nodes",
                  ParseNumber, [this](double x) { request_.set_coverage(x); });
    scored.Choice<std::optional<Pruning>, Pruning>(
        "--prune", pruning_,
        {{"cohesion", EvaluateRequest::PRUNING_COHESION},
         {"edge-weight", EvaluateRequest::PRUNING_EDGE_WEIGHT},
         {"stability", EvaluateRequest::PRUNING_STABILITY},
         {"flow", EvaluateRequest::PRUNING_FLOW},
         {"rand", EvaluateRequest::PRUNING_RANDOM}},
        "Keep the best clusters by one of the first three, or shave "
        "all [cohesion]");
    scored.Count("--seed", seed_, "For --prune rand [0]");
  }

  absl::Status Check(const Session& /*unused*/) const override {
    const bool partition = !partition_.path.empty();
    if (!partition &&
        (!partition_.class_column.empty() || !partition_.background.empty())) {
      return InvalidArgument(
          "--partition-column and --partition-background need --partition");
    }
    const bool random = pruning_ == EvaluateRequest::PRUNING_RANDOM;
    if (seed_ && !random) return InvalidArgument("--seed needs --prune rand");
    // Random and flow pruning cut a partition to the snapshot's coverage even
    // without --coverage.
    const bool shaves = random || pruning_ == EvaluateRequest::PRUNING_FLOW;
    if (pruning_ && !request_.has_coverage() && !curve_ && plot_.empty() &&
        !(partition && shaves)) {
      return InvalidArgument("--prune needs --coverage, --curve or --plot");
    }
    return absl::OkStatus();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    request_.set_snapshot(target_.SnapshotName());
    if (pruning_) request_.set_pruning(*pruning_);
    request_.set_seed(seed_.value_or(0));
    std::vector requests = {request_};
    ASSIGN_OR_RETURN(auto parts, labels_.Read(client, target_));
    AddParts(std::move(parts), &EvaluateRequest::mutable_labels, requests);
    if (!partition_.path.empty()) {
      ASSIGN_OR_RETURN(parts, partition_.Read(client, target_));
      AddParts(std::move(parts), &EvaluateRequest::mutable_partition, requests);
    }
    ShowProgress("Scoring");
    ASSIGN_OR_RETURN(const v1::Evaluation result,
                     client.Send(&Scores::Evaluate, requests));
    WarnOfUnknownIds(result.unknown_id_count());
    if (!plot_.empty()) {
      ASSIGN_OR_RETURN(const auto plot, OutputFile::Open(plot_));
      files::Write(PlotCurve(result), plot->stream());
      RETURN_IF_ERROR(plot->Commit());
    }
    if (!curve_) return PrintEvaluation(session, result);
    files::RowPrinter printer = session.Printer(ScoreColumns());
    for (const PairScores& point : result.curve()) PrintScores(point, printer);
    return printer.Finish();
  }

 private:
  LabelSource labels_;
  LabelSource partition_;
  EvaluateRequest request_;
  std::optional<Pruning> pruning_;
  std::optional<int64_t> seed_;
  bool curve_ = false;
  std::string plot_;
};

absl::Status PrintLabelSets(const Session& session,
                            const Repeated<v1::LabelSet>& sets) {
  files::RowPrinter printer =
      session.Printer({"name", "nodes", "classes", "links"});
  for (const v1::LabelSet& set : sets) {
    printer.Text(client::IdOf(set.name()))
        .Integer(set.node_count())
        .Integer(set.class_count())
        .Integer(set.link_count());
  }
  return printer.Finish();
}

class Label final : public TargetCommand {
 public:
  explicit Label(const Flags& flags) : TargetCommand(flags, Target::kGraph) {
    flags.Text("NAME", "", id_, "The label set to create or replace")
        .Required();
    labels_.Declare(flags);
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    ASSIGN_OR_RETURN(auto parts, labels_.Read(client, target_));
    std::vector<v1::UploadLabelSetRequest> requests;
    AddParts(std::move(parts), &v1::UploadLabelSetRequest::mutable_labels,
             requests);
    requests.front().set_graph(target_.GraphName());
    requests.front().set_label_set_id(id_);
    requests.back().set_commit(true);
    Repeated<v1::LabelSet> stored;
    ASSIGN_OR_RETURN(*stored.Add(),
                     client.Send(&Scores::UploadLabelSet, requests));
    WarnOfUnknownIds(stored[0].unknown_id_count());
    return PrintLabelSets(session, stored);
  }

 private:
  std::string id_;
  LabelSource labels_;
};

class ListLabels final : public TargetCommand {
 public:
  explicit ListLabels(const Flags& flags)
      : TargetCommand(flags, Target::kGraph) {}

  absl::Status RunWith(const Session& session, const Client& client) override {
    ASSIGN_OR_RETURN(
        const auto listed,
        client.List(&Scores::ListLabelSets,
                    Below<v1::ListLabelSetsRequest>(target_.GraphName())));
    return PrintLabelSets(session, listed.label_sets());
  }
};

}  // namespace

void AddScoreCommands(CommandLine& line) {
  line.Add<Evaluate>("evaluate", "Score the clusters against labels");
  line.Add<Label>("label", "Store labels with a graph, under a name");
  line.Add<ListLabels>("labels", "List a graph's label sets");
}

}  // namespace himag::command
