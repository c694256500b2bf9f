#include "engine/scores/evaluation.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "engine/scores/pruning.h"
#include "engine/scores/structure.h"

namespace himag {
namespace {

constexpr int kCutPoints = 50;
constexpr int kPrunedPoints = 20;  // Each takes a pass over the graph.

// Cuts the clusters to the coverage, and returns the curve.
std::vector<PairScores> Cut(EvaluationInput& input, const Example& example) {
  const auto members = MembersOfGroups(input.clusters);
  std::vector<uint32_t> order;
  for (uint32_t cluster = 0; cluster < members.size(); ++cluster) {
    if (!members[cluster].empty()) order.push_back(cluster);
  }
  std::ranges::sort(order, std::greater(), [&](uint32_t cluster) {
    return std::tuple(input.merits[cluster], members[cluster].size(),
                      ~members[cluster].front());
  });
  size_t kept = 0;
  double covered = 0;
  for (const uint32_t cluster : order) {
    if (covered / input.clusters.size() < input.coverage) {
      covered += members[cluster].size();
      ++kept;
      continue;
    }
    for (const uint32_t node : members[cluster]) input.clusters[node] = kNone;
  }
  std::vector<Tally> tallies =
      example.links().Tallies(example.Restrict(input.clusters));
  tallies.resize(members.size());
  return CoverageCurve(example.links(), tallies, std::span(order).first(kept),
                       kCutPoints);
}

// Prunes the clusters to the coverage, and returns the curve.
std::vector<PairScores> Prune(EvaluationInput& input, const Example& example) {
  const Partition whole = input.clusters;
  const uint64_t most =
      std::min<uint64_t>(std::llround(input.coverage * whole.size()),
                         whole.size() - std::ranges::count(whole, kNone));
  std::vector<PairScores> curve;
  for (int step = 1; step <= kPrunedPoints; ++step) {
    const uint32_t keep = most * step / kPrunedPoints;
    input.clusters = input.pruning == Pruning::kFlow
                         ? PruneByFlow(*input.edges, whole, keep)
                         : PruneAtRandom(whole, keep, input.seed);
    if (keep == most * (step - 1) / kPrunedPoints) continue;
    curve.push_back(example.links().Score(example.Restrict(input.clusters)));
  }
  return curve;
}

}  // namespace

Evaluation Evaluate(EvaluationInput input, const Example& example) {
  const std::vector<uint32_t> sizes = GroupSizes(input.clusters);
  for (uint32_t& cluster : input.clusters) {
    if (cluster != kNone && sizes[cluster] < input.min_size) cluster = kNone;
  }
  std::vector<PairScores> curve = input.pruning == Pruning::kCut
                                      ? Cut(input, example)
                                      : Prune(input, example);
  const MustLinks& links = example.links();
  const Partition labelled = example.Restrict(input.clusters);
  Evaluation result = {.pairs = links.Score(labelled),
                       .curve = std::move(curve)};
  if (!links.classes().empty()) {
    result.information = CompareInformation(links.classes(), labelled);
  }
  if (input.edges) {
    result.modularity = Modularity(*input.edges, input.clusters);
    result.conductance = MeanConductance(*input.edges, input.clusters);
  }
  return result;
}

}  // namespace himag
