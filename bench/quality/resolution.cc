// LambdaCC against igraph's Leiden, and learning against its authors' figures.

#include <algorithm>
#include <cmath>
#include <fstream>

#include "bench/quality/parts.h"
#include "bench/support/data.h"
#include "bench/support/leiden.h"
#include "bench/support/measure.h"
#include "engine/lambdacc/learning.h"
#include "engine/lambdacc/leiden.h"
#include "engine/scores/agreement.h"
#include "files/tables/two_columns.h"

namespace himag::bench {
namespace {

Partition Optimize(const Objective& objective, double lambda) {
  const Partition alone(objective.network().size(), kNone);
  return Must(Leiden(objective, lambda, alone, {}));
}

// A public graph with its true clusters.
struct Labelled {
  explicit Labelled(const std::string& stem)
      : plain(ReadGraph(PublicData(stem + ".tsv"))),
        objective(plain.edges, plain.ids.size(), NodeWeights::kDegree),
        classes(plain.ids.size(), kNone) {
    const files::TwoColumns table = Must(files::ReadTwoColumns(
        PublicData(stem + ".labels.tsv"), {"id"}, {"class"}));
    Dictionary names;
    for (const auto& [line, id, name] : table.entries) {
      classes.at(plain.ids.Find(id)) = names.Intern(name);
    }
  }

  LearntLambda Learn(const LearningOptions& options = {}) const {
    return Must(LearnLambda(objective, classes, options, {}));
  }
  double Ari(double lambda) const {
    return MustLinks(classes).Score(Optimize(objective, lambda)).Ari();
  }

  PlainGraph plain;
  Objective objective;
  Partition classes;
};

void CompareLeiden(std::string_view name, const PlainGraph& plain) {
  // igraph is random, so it is given by its mean over some seeds.
  const int runs = plain.edges.size() > 500'000 ? 1 : 5;
  for (const NodeWeights weights : {NodeWeights::kDegree, NodeWeights::kUnit}) {
    const bool modularity = weights == NodeWeights::kDegree;
    const Objective objective(plain.edges, plain.ids.size(), weights);
    const double lambda = modularity ? objective.NeutralLambda() : 0.1;
    Partition ours;
    const double seconds = BestSeconds(runs, [&] {
      ours =
          Optimize(Objective(plain.edges, plain.ids.size(), weights), lambda);
    });
    double their_cost = 0;
    uint64_t seed = 0;
    const double their_seconds = Best(runs, [&] {
      const LeidenResult theirs =
          RunLeiden(plain.graph(), {.modularity = modularity,
                                    .resolution = modularity ? 1 : lambda,
                                    .seed = ++seed});
      their_cost += objective.Cost(lambda, theirs.communities) / runs;
      return theirs.seconds;
    });
    const double cost = objective.Cost(lambda, ours) / their_cost;
    fmt::print("| {} | {} | {:+.2f}% | {} | {:.2f} | {} |\n", name,
               modularity ? "modularity" : "unit, 0.1", 100 * (cost - 1),
               FormatSeconds(seconds), seconds / their_seconds,
               Verdict(cost <= 1.005 && seconds <= their_seconds));
  }
}

// The largest difference from the authors' fitness values on a graph.
double FitnessError(const std::string& name, const Labelled& graph) {
  std::ifstream file(PublicData("expected/lambdacc-fitness.tsv"));
  std::string text;
  std::getline(file, text);
  double error = -1;
  for (double lambda = 0, fitness = 0; file >> text >> lambda >> fitness;) {
    if (text != name) continue;
    error = std::max(
        error, std::abs(graph.Learn({.lambda = lambda}).fit.fitness - fitness));
  }
  Check(error >= 0, "there is no expected fitness for " + name);
  return error;
}

}  // namespace

void MeasureLeiden() {
  fmt::print("\nLambdaCC against igraph's Leiden with two iterations.\n");
  PrintHead(
      "Graph | Objective | Cost against igraph | Time | Share of igraph's | "
      "Within 0.5%, in no more time");
  for (const char* name :
       {"graphs/karate.tsv", "lfr/mu50-train.tsv", "graphs/email.tsv",
        "graphs/facebook.txt", "graphs/condmat.txt.gz", "graphs/dblp.tsv.gz"}) {
    CompareLeiden(name, ReadGraph(PublicData(name)));
  }
  for (const char* name : {"posts/influencers.csv", "posts/copenhagen.csv"}) {
    CompareLeiden(name, LinkPosts(LogOf(ReadPosts(PublicData(name)))));
  }
}

void MeasureLearning() {
  fmt::print("\nLearning on LFR graphs. ARI is the mean of five others.\n");
  PrintHead(
      "Mixing | Largest error in fitness | λ | Fitness | Time | ARI, "
      "modularity | ARI, learnt | Its authors' | Targets");
  const std::pair<int, double> mixings[] = {{30, 1}, {40, 0.991}, {50, 0.934}};
  for (const auto& [mixing, published] : mixings) {
    const std::string name = fmt::format("mu{}-train", mixing);
    const Labelled training("lfr/" + name);
    LearntLambda learnt;
    const double seconds = Seconds([&] { learnt = training.Learn(); });
    double neutral = 0;
    double ari = 0;
    for (int i = 1; i <= 5; ++i) {
      const Labelled test(fmt::format("lfr/mu{}-test{}", mixing, i));
      neutral += test.Ari(test.objective.NeutralLambda()) / 5;
      ari += test.Ari(learnt.fit.resolution) / 5;
    }
    const double error = FitnessError(name, training);
    fmt::print(
        "| 0.{} | {:.5f} | {:.3g} | {:.4f} | {} | {:.3f} | {:.3f} | {:.3f} | "
        "{} "
        "|\n",
        mixing, error, learnt.fit.resolution, learnt.fit.fitness,
        FormatSeconds(seconds), neutral, ari, published,
        Verdict(!learnt.heuristic && error <= 0.001 && seconds < 60 &&
                ari >= published - 0.02));
  }
}

void MeasureEmail() {
  fmt::print("\nLearning on the email network, from its departments.\n");
  PrintHead("Bound | λ | Fitness | ARI | NMI | Time");
  fmt::print("| As published | 6.5e-05 | 1.34 | 0.55 | 0.71 | |\n");
  const Labelled email("graphs/email");
  for (const LearningOptions& options :
       {LearningOptions{}, LearningOptions{.primal_dual_steps = 0}}) {
    LearntLambda learnt;
    const double seconds = Seconds([&] { learnt = email.Learn(options); });
    const double lambda = learnt.fit.resolution;
    fmt::print(
        "| {} | {:.2g} | {:.3f} | {:.2f} | {:.2f} | {} |\n",
        learnt.heuristic ? "Heuristic" : "Linear program", lambda,
        learnt.fit.fitness, email.Ari(lambda),
        CompareInformation(email.classes, Optimize(email.objective, lambda))
            .nmi,
        FormatSeconds(seconds));
  }
}

}  // namespace himag::bench
