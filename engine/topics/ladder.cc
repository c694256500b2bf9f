#include "engine/topics/ladder.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>

#include "engine/lambdacc/leiden.h"
#include "engine/topics/placement.h"
#include "util/status.h"

namespace himag {
namespace {

// The ladder's range of resolutions. The top rises with the posts.
constexpr double kBottomResolution = 1.0 / 1024;
constexpr double kLeastTopResolution = 32;
constexpr double kPostsPerTopResolution = 400;
// A graph gets several rounds of Leiden at each rung once it has no more arcs
// than kFewArcs, or than kFewArcsShare of the posts' graph. Until then, nodes
// are only moved, and the groups of each rung are the nodes of the next.
constexpr double kFewArcs = 60'000;
constexpr double kFewArcsShare = 0.01;
constexpr int kRoundsPerRung = 3;

// The resolution for a graph without natural groups.
constexpr double kBroadResolution = 0.5;
// In bits for each doubling of the resolution. A continuum gains from 2/3 in a
// plane to 1 or more in many dimensions.
constexpr double kMostGain = 0.45;
constexpr double kFinerBonus = 0.02;  // So the finer of two steady rungs wins.
// A group with this share of the graph may be steady only because all of its
// subjects have merged.
constexpr double kGiantShare = 0.4;
constexpr double kNoEntropy = 1e-6;  // That of one group, but for rounding.
// See CutsThroughBlobs().
constexpr double kSeamlessOverlap = 0.68;
constexpr size_t kOverlapSamples = 2000;

absl::StatusOr<Partition> SomeRounds(const Network& network,
                                     const std::vector<double>& masses,
                                     double lambda, const Context& context) {
  Partition groups(network.size(), kNone);
  for (int round = 0; round < kRoundsPerRung; ++round) {
    ASSIGN_OR_RETURN(groups, LeidenRound(network, masses, lambda,
                                         std::move(groups), context));
  }
  return groups;
}

// The mean share of their neighbours that the ends of an edge have in common,
// in a sample of the edges for which `counts(a, b)` holds. 0 if there are none.
template <typename Counts>
double MeanOverlap(const Network& network, Counts counts) {
  const auto for_each_edge = [&](auto visit) {
    for (uint32_t a = 0; a < network.size(); ++a) {
      network.ForEachNeighbor(a, [&](uint32_t b, double) {
        if (a < b && counts(a, b)) visit(a, b);
      });
    }
  };
  size_t edges = 0;
  for_each_edge([&](uint32_t, uint32_t) { ++edges; });
  const size_t stride = 1 + edges / kOverlapSamples;
  std::vector<uint32_t> neighbor_of(network.size(), kNone);
  size_t seen = 0;
  double shared = 0;
  double all = 0;
  for_each_edge([&](uint32_t a, uint32_t b) {
    if (seen++ % stride != 0) return;
    network.ForEachNeighbor(a, [&](uint32_t other, double) {
      neighbor_of[other] = a;
      ++all;
    });
    network.ForEachNeighbor(b, [&](uint32_t other, double) {
      if (neighbor_of[other] == a) shared += 2;
      ++all;
    });
  });
  return all == 0 ? 0 : shared / all;
}

// Whether the borders of `groups` follow nothing in the data: the ends of an
// edge across them share nearly as many neighbours as those of any edge.
bool CutsThroughBlobs(const Network& network, const Partition& groups) {
  const double across = MeanOverlap(
      network, [&](uint32_t a, uint32_t b) { return groups[a] != groups[b]; });
  const double anywhere =
      MeanOverlap(network, [](uint32_t, uint32_t) { return true; });
  return across > kSeamlessOverlap * anywhere;
}

// Whether most of the graph has fallen apart into single posts and pairs.
bool IsDust(const VoicedGraph& graph, const Rung& rung) {
  const std::vector<uint32_t> sizes = GroupSizes(rung.groups);
  double balance = 0;
  for (size_t vertex = 0; vertex < rung.groups.size(); ++vertex) {
    const bool few = sizes[rung.groups[vertex]] < kLeastVoices;
    balance += few ? graph.degrees[vertex] : -graph.degrees[vertex];
  }
  return balance > 0;
}

}  // namespace

absl::StatusOr<Ladder> BuildLadder(const VoicedGraph& graph, uint32_t wanted,
                                   const Context& context) {
  const double top = std::max({kLeastTopResolution, 1.0 * wanted,
                               graph.network.size() / kPostsPerTopResolution});
  const double few_arcs =
      std::max(kFewArcs, kFewArcsShare * graph.network.arcs());
  const double volume =
      std::accumulate(graph.degrees.begin(), graph.degrees.end(), 0.0);
  // The graph that is clustered, and the node in it of each vertex.
  const Network* network = &graph.network;
  Network aggregate;
  std::vector<double> masses = graph.degrees;
  Partition nodes(masses.size());
  std::iota(nodes.begin(), nodes.end(), 0);

  Ladder ladder;
  for (double step = std::ceil(kRungsPerDoubling * std::log2(top));; --step) {
    const double resolution = std::exp2(step / kRungsPerDoubling);
    if (resolution < kBottomResolution) return ladder;
    const bool large = network->arcs() > few_arcs;
    const double lambda = resolution * graph.neutral_lambda;
    ASSIGN_OR_RETURN(const Partition groups,
                     large ? LeidenMoves(*network, masses, lambda, context)
                           : SomeRounds(*network, masses, lambda, context));
    Rung& rung = ladder.emplace_back(Rung{resolution, nodes});
    for (uint32_t& node : rung.groups) node = groups[node];
    std::vector<double> group_masses = SumByGroup(groups, masses);
    for (const double mass : group_masses) {
      const double share = mass / volume;
      if (share > 0) rung.entropy -= share * std::log2(share);
      rung.largest_share = std::max(rung.largest_share, share);
    }
    if (!large) continue;
    aggregate.Aggregate(graph.network, rung.groups, group_masses.size());
    network = &aggregate;
    masses = std::move(group_masses);
    nodes = rung.groups;
  }
}

size_t ChooseRung(const VoicedGraph& graph, const Ladder& ladder) {
  size_t broad = 0;
  while (ladder[broad].resolution > kBroadResolution) ++broad;
  const bool blobs = CutsThroughBlobs(graph.network, ladder[broad].groups);
  size_t finest = 0;
  while (finest < broad && IsDust(graph, ladder[finest])) ++finest;
  // A rung is compared with those that are `reach` away on either side.
  for (const size_t reach : {kRungsPerDoubling, kRungsPerDoubling / 2}) {
    std::optional<size_t> best;
    double lowest = std::numeric_limits<double>::infinity();
    for (size_t i = finest + reach; i + reach < ladder.size(); ++i) {
      const double doublings = 2.0 * reach / kRungsPerDoubling;
      const double gain =
          std::abs(ladder[i - reach].entropy - ladder[i + reach].entropy) /
          doublings;
      // A giant is one topic if nothing divides it at the broad resolution, or
      // if it is a blob.
      const bool may_stand =
          ladder[i].largest_share < kGiantShare || i - reach < broad || blobs;
      // One topic for all posts must also beat the rungs of the shorter reach.
      if (reach == kRungsPerDoubling && ladder[i].entropy < kNoEntropy)
        continue;
      const double score = gain - kFinerBonus * std::log2(ladder[i].resolution);
      if (gain > kMostGain || !may_stand || score >= lowest) continue;
      best = i;
      lowest = score;
    }
    if (best) return *best;
  }
  return broad;
}

}  // namespace himag
