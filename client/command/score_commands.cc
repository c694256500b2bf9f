// The commands that measure clusters against labels, and learn from them.

#include <cerrno>
#include <cstring>
#include <fstream>

#include "client/command/commands.h"
#include "client/command/curve_plot.h"
#include "client/command/labels.h"
#include "client/command/quality_settings.h"
#include "client/command/results.h"

namespace himag::command {
namespace {

using v1::EvaluateRequest;
using v1::PairScores;

constexpr struct {
  const char* column;
  const char* words;
  double (PairScores::*value)() const;
} kPairScores[] = {
    {"coverage", "Coverage", &PairScores::coverage},
    {"point_precision", "Point precision", &PairScores::point_precision},
    {"edge_precision", "Edge precision", &PairScores::edge_precision},
    {"edge_recall", "Edge recall", &PairScores::edge_recall},
    {"edge_ari", "Edge ARI", &PairScores::edge_ari},
    {"ari", "ARI", &PairScores::ari},
    {"pair_f1", "Pair F1", &PairScores::pair_f1},
};

// `before`, and then the columns that PrintScores() fills.
std::vector<std::string> ScoreColumns(std::vector<std::string> before = {}) {
  before.emplace_back("clusters");
  for (const auto& score : kPairScores) before.emplace_back(score.column);
  return before;
}

files::RowPrinter& PrintScores(const PairScores& scores,
                               files::RowPrinter& printer) {
  printer.Integer(scores.cluster_count());
  for (const auto& score : kPairScores) printer.Number((scores.*score.value)());
  return printer;
}

void SayScore(std::string_view words, std::optional<double> value) {
  if (value) Say("{:<26}{:7.4f}", words, *value);
}

void SayScores(const PairScores& scores) {
  for (const auto& score : kPairScores) {
    SayScore(score.words, (scores.*score.value)());
  }
}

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

class Evaluate final : public Command {
 public:
  explicit Evaluate(const Flags& flags) : target_(flags, Target::kSnapshot) {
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
    scored.Choice("--prune", pruning_,
                  {{"cohesion", EvaluateRequest::PRUNING_COHESION},
                   {"edge-weight", EvaluateRequest::PRUNING_EDGE_WEIGHT},
                   {"stability", EvaluateRequest::PRUNING_STABILITY},
                   {"flow", EvaluateRequest::PRUNING_FLOW},
                   {"rand", EvaluateRequest::PRUNING_RANDOM}},
                  "Keep the best clusters by one of the first three, or shave "
                  "all [cohesion]");
    scored.Parsed("--seed", "N", "For --prune rand [0]", ParseCount,
                  [this](int64_t seed) { request_.set_seed(seed); });
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    request_.set_snapshot(target_.SnapshotName());
    request_.set_pruning(pruning_);
    std::vector requests = {request_};
    ASSIGN_OR_RETURN(auto parts, labels_.Read(client, target_));
    AddParts(std::move(parts), &EvaluateRequest::mutable_labels, requests);
    if (!partition_.path.empty()) {
      ASSIGN_OR_RETURN(parts, partition_.Read(client, target_));
      AddParts(std::move(parts), &EvaluateRequest::mutable_partition, requests);
    }
    ShowProgress("Scoring");
    ASSIGN_OR_RETURN(const v1::Evaluation result,
                     Send(client, &Scores::Evaluate, requests));
    WarnOfUnknownIds(result.unknown_id_count());
    if (!plot_.empty() &&
        !(std::ofstream(plot_) << PlotCurve(result) << std::flush)) {
      return DataLoss("cannot write {}: {}", plot_, std::strerror(errno));
    }
    if (!curve_) return PrintEvaluation(session, result);
    files::RowPrinter printer = session.Printer(ScoreColumns());
    for (const PairScores& point : result.curve()) PrintScores(point, printer);
    return printer.Finish();
  }

 private:
  Target target_;
  LabelSource labels_;
  LabelSource partition_;
  EvaluateRequest request_;
  EvaluateRequest::Pruning pruning_ = EvaluateRequest::PRUNING_COHESION;
  bool curve_ = false;
  std::string plot_;
};

class Learn final : public Command {
 public:
  explicit Learn(const Flags& flags) : target_(flags, Target::kClustering) {
    labels_.Declare(flags);
    flags.Switch("--apply", apply_, "Set the clustering to what is learnt");
    flags.Switch("--heuristic", heuristic_,
                 "lambdacc: skip the linear program, for speed");
    flags.Switch("--trials", trials_, "himag: print every value tried");
    const Flags method = flags.Under("In place of the clustering's settings");
    method.Text("--method", "NAME", *request_.mutable_method(),
                "himag, to learn min_flow, or lambdacc, to learn lambda");
    auto* const given = request_.mutable_parameters();
    method.Parsed("--min-flow", "X", "Only measure this value", ParseNumber,
                  [given](double x) { (*given)["min_flow"] = x; });
    method.Parsed("--lambda", "X", "Only measure this value", ParseNumber,
                  [given](double x) { (*given)["lambda"] = x; });
    method.OneOf("--node-weights", {"unit", "degree"}, "Those of lambdacc",
                 [given](size_t i) { (*given)["degree_weights"] = i; });
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    request_.set_clustering(target_.ClusteringName());
    request_.set_heuristic(heuristic_);
    std::vector requests = {request_};
    ASSIGN_OR_RETURN(auto parts, labels_.Read(client, target_));
    AddParts(std::move(parts), &v1::LearnRequest::mutable_labels, requests);
    ShowProgress("Learning");
    ASSIGN_OR_RETURN(const v1::LearnResponse learnt,
                     Send(client, &Scores::Learn, requests));
    WarnOfUnknownIds(learnt.unknown_id_count());
    if (apply_) {
      v1::UpdateClusteringRequest update;
      v1::Clustering& clustering = *update.mutable_clustering();
      clustering.set_name(target_.ClusteringName());
      clustering.set_method(learnt.method());
      *clustering.mutable_parameters() = learnt.parameters();
      RETURN_IF_ERROR(
          client.Call(&Clusterings::UpdateClustering, update).status());
    }
    return trials_ ? PrintTrials(session, learnt) : Print(session, learnt);
  }

 private:
  static absl::Status PrintTrials(const Session& session,
                                  const v1::LearnResponse& learnt) {
    files::RowPrinter printer =
        session.Printer(ScoreColumns({learnt.parameter()}));
    for (const auto& trial : learnt.trials()) {
      PrintScores(trial.scores(), printer.Number(trial.value()));
    }
    return printer.Finish();
  }

  absl::Status Print(const Session& session,
                     const v1::LearnResponse& learnt) const {
    const double value = learnt.parameters().at(learnt.parameter());
    const auto fitness = NumberIf(learnt.has_fitness(), learnt.fitness());
    if (!session.for_people()) {
      files::RowPrinter printer = session.Printer(
          ScoreColumns({"method", learnt.parameter(), "fitness", "heuristic"}));
      printer.Text(learnt.method()).Number(value).Number(fitness);
      return PrintScores(learnt.scores(), printer.Bool(learnt.heuristic()))
          .Finish();
    }
    Say("{} = {:g}, for method {}", learnt.parameter(), value, learnt.method());
    SayLine();
    SayScore(learnt.heuristic() ? "Fitness (heuristic)" : "Fitness", fitness);
    SayScores(learnt.scores());
    SayLine();
    if (learnt.heuristic()) {
      SayLine("Without the linear program; the true fitness may be higher.");
    }
    SayLine(apply_ ? "It applies from the next refresh on."
                   : "--apply sets the clustering to this.");
    return absl::OkStatus();
  }

  Target target_;
  LabelSource labels_;
  v1::LearnRequest request_;
  bool apply_ = false;
  bool heuristic_ = false;
  bool trials_ = false;
};

class Local final : public Command {
 public:
  explicit Local(const Flags& flags) : target_(flags, Target::kGraph) {
    flags.Texts("NODE", "", ids_, "The reference nodes").Required();
    flags.Parsed("--region-size", "N",
                 "Add their nearest nodes, until there are this many",
                 ParseCount,
                 [this](int64_t n) { request_.set_region_size(n); });
    flags.Parsed("--epsilon", "X",
                 "Let in other nodes too, at this price [never]", ParseNumber,
                 [this](double x) { request_.set_epsilon(x); });
    const Flags alpha = flags.Under("Alpha, given or learnt");
    alpha.Parsed("--alpha", "X",
                 "The price of leaving a reference node out, from 0 to 1",
                 ParseNumber, [this](double x) { request_.set_alpha(x); });
    alpha.Parsed("--example", "NODE,...", "A cluster like the one sought",
                 ParseList, [this](const std::vector<std::string>& ids) {
                   request_.mutable_example_ids()->Add(ids.begin(), ids.end());
                 });
    alpha.Parsed("--cut", "X", "Or the weight of the edges that leave it",
                 ParseNumber,
                 [this](double x) { request_.set_example_cut(x); });
    alpha.Parsed("--volume", "X", "And the sum of its degrees", ParseNumber,
                 [this](double x) { request_.set_example_volume(x); });
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    request_.set_graph(target_.GraphName());
    request_.mutable_ids()->Add(ids_.begin(), ids_.end());
    ShowProgress("Cutting");
    ASSIGN_OR_RETURN(const v1::LocalCluster found,
                     client.Call(&Scores::FindLocalCluster, request_));
    if (found.ids().empty()) {
      Warn("no cluster is worth its cut; raise --alpha or --region-size");
    }
    return session
        .Printer({"size", "cut", "volume", "alpha", "fitness", "members"})
        .Integer(found.ids_size())
        .Number(found.cut())
        .Number(found.volume())
        .Number(found.alpha())
        .Number(NumberIf(found.has_fitness(), found.fitness()))
        .Texts(Views(found.ids()))
        .Finish();
  }

 private:
  Target target_;
  std::vector<std::string> ids_;
  v1::FindLocalClusterRequest request_;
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

class Label final : public Command {
 public:
  explicit Label(const Flags& flags) : target_(flags, Target::kGraph) {
    flags.Text("NAME", "", id_, "The label set to create or replace")
        .Required();
    labels_.Declare(flags);
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    ASSIGN_OR_RETURN(auto parts, labels_.Read(client, target_));
    std::vector<v1::UploadLabelSetRequest> requests;
    AddParts(std::move(parts), &v1::UploadLabelSetRequest::mutable_labels,
             requests);
    requests.front().set_graph(target_.GraphName());
    requests.front().set_label_set_id(id_);
    requests.back().set_commit(true);
    Repeated<v1::LabelSet> stored;
    ASSIGN_OR_RETURN(*stored.Add(),
                     Send(client, &Scores::UploadLabelSet, requests));
    WarnOfUnknownIds(stored[0].unknown_id_count());
    return PrintLabelSets(session, stored);
  }

 private:
  Target target_;
  std::string id_;
  LabelSource labels_;
};

class ListLabels final : public Command {
 public:
  explicit ListLabels(const Flags& flags) : target_(flags, Target::kGraph) {
    flags.Text("--delete", "NAME", doomed_, "Delete this one first");
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    if (!doomed_.empty()) {
      const auto request =
          Named<v1::DeleteLabelSetRequest>(LabelSetName(target_, doomed_));
      RETURN_IF_ERROR(client.Call(&Scores::DeleteLabelSet, request).status());
    }
    ASSIGN_OR_RETURN(
        const auto listed,
        client.List(&Scores::ListLabelSets,
                    Below<v1::ListLabelSetsRequest>(target_.GraphName())));
    return PrintLabelSets(session, listed.label_sets());
  }

 private:
  Target target_;
  std::string doomed_;
};

class TagWeights final : public Command {
 public:
  explicit TagWeights(const Flags& flags) : target_(flags, Target::kGraph) {
    flags.Switch("--reset", reset_, "Have the next refresh compute new ones");
  }

  absl::Status Run(Session& session) override {
    ASSIGN_OR_RETURN(const Client client, session.Connect());
    if (reset_) {
      v1::ResetTagWeightsRequest request;
      request.set_graph(target_.GraphName());
      return client.Call(&Scores::ResetTagWeights, request).status();
    }
    ASSIGN_OR_RETURN(const v1::Graph graph,
                     client.Call(&Graphs::GetGraph, Named<v1::GetGraphRequest>(
                                                        target_.GraphName())));
    v1::ReadTagWeightsRequest request;
    request.set_graph(graph.name());
    files::RowPrinter printer = session.Printer({"tag", "weight"});
    printer.Text(kOtherTags)
        .Number(graph.similarity().tag_weights().default_weight());
    RETURN_IF_ERROR(
        client.Read(&Scores::ReadTagWeights, request,
                    [&](const v1::ReadTagWeightsResponse& part) {
                      for (int i = 0; i < part.tags_size(); ++i) {
                        printer.Text(part.tags(i)).Number(part.weights(i));
                      }
                      return absl::OkStatus();
                    }));
    return printer.Finish();
  }

 private:
  Target target_;
  bool reset_ = false;
};

}  // namespace

void AddScoreCommands(CommandLine& line) {
  line.Add<Evaluate>("evaluate", "Score the clusters against labels");
  line.Add<Learn>("learn", "Learn min_flow or lambda from an example");
  line.Add<Local>("local", "Find one cluster around given nodes");
  line.Add<Label>("label", "Store labels with a graph, under a name");
  line.Add<ListLabels>("labels", "List a graph's label sets");
  line.Add<TagWeights>("tag-weights", "Print the weights of a graph's tags");
}

}  // namespace himag::command
