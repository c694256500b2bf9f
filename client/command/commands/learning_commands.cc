// The commands that learn from an example: a method's setting, or one cluster.

#include "client/command/commands/commands.h"
#include "client/command/flags/labels.h"
#include "client/command/flags/parameters.h"
#include "client/command/printing/results.h"
#include "client/command/printing/scores.h"

namespace himag::command {
namespace {

class Learn final : public TargetCommand {
 public:
  explicit Learn(const Flags& flags)
      : TargetCommand(flags, Target::kClustering) {
    labels_.Declare(flags);
    flags.Switch("--apply", apply_, "Set the clustering to what is learnt");
    flags.Switch("--heuristic", heuristic_,
                 "lambdacc: skip the linear program, for speed");
    flags.Switch("--trials", trials_, "himag: print every value tried");
    const Flags method = flags.Under(
        "In place of the clustering's settings (to give the one that is learnt "
        "only measures it)");
    method.Text("--method", "NAME", *request_.mutable_method(),
                "himag, to learn min_flow, or lambdacc, to learn lambda");
    AddParameterFlags(method, [this](const std::string& name, double value) {
      (*request_.mutable_parameters())[name] = value;
    });
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    request_.set_clustering(target_.ClusteringName());
    request_.set_heuristic(heuristic_);
    std::vector requests = {request_};
    ASSIGN_OR_RETURN(auto parts, labels_.Read(client, target_));
    AddParts(std::move(parts), &v1::LearnRequest::mutable_labels, requests);
    ShowProgress("Learning");
    ASSIGN_OR_RETURN(const v1::LearnResponse learnt,
                     client.Send(&Scores::Learn, requests));
    WarnOfUnknownIds(learnt.unknown_id_count());
    if (trials_ && learnt.trials().empty()) {
      return InvalidArgument("no values of {} were swept; leave out --trials",
                             learnt.parameter());
    }
    if (heuristic_ && !learnt.has_fitness()) {
      Warn(fmt::format("--heuristic has no effect on method {}",
                       learnt.method()));
    }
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

  LabelSource labels_;
  v1::LearnRequest request_;
  bool apply_ = false;
  bool heuristic_ = false;
  bool trials_ = false;
};

class Local final : public TargetCommand {
 public:
  explicit Local(const Flags& flags) : TargetCommand(flags, Target::kGraph) {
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
                 "The price of leaving a reference node out; above 1 keeps all",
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

  absl::Status RunWith(const Session& session, const Client& client) override {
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
  std::vector<std::string> ids_;
  v1::FindLocalClusterRequest request_;
};

}  // namespace

void AddLearningCommands(CommandLine& line) {
  line.Add<Learn>("learn", "Learn min_flow or lambda from an example");
  line.Add<Local>("local", "Find one cluster around given nodes");
}

}  // namespace himag::command
