#include "engine/lambdacc/local.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "engine/lambdacc/min_cut.h"
#include "util/status.h"

namespace himag {
namespace {

double Degree(const Network& network, uint32_t node) {
  double degree = 0;
  network.ForEachNeighbor(node,
                          [&](uint32_t, double weight) { degree += weight; });
  return degree;
}

// The part of the flow network that has been looked at: the explored nodes with
// all their edges, and their neighbours with no others. Leaving edges out can
// only lower a cut. So a minimum cut here that holds only explored nodes is one
// of the whole graph.
class FlowRegion {
 public:
  FlowRegion(const LocalProblem& problem, double alpha)
      : problem_(problem), alpha_(alpha) {
    for (const uint32_t node : problem.reference) Explore(IndexOf(node));
  }

  // Returns whether `members` is final. If not, it has explored further.
  bool Cut(std::vector<uint32_t>& members) {
    const std::vector<bool> inside =
        MinimumCut(edges_, nodes_.size(), kSource, kSink);
    members.clear();
    bool done = true;
    for (uint32_t index = kSink + 1; index < inside.size(); ++index) {
      if (!inside[index]) continue;
      members.push_back(nodes_[index]);
      if (explored_[index]) continue;
      Explore(index);
      done = false;
    }
    std::sort(members.begin(), members.end());
    return done;
  }

 private:
  static constexpr uint32_t kSource = 0;
  static constexpr uint32_t kSink = 1;

  uint32_t IndexOf(uint32_t node) {
    const auto [place, added] = indexes_.try_emplace(node, nodes_.size());
    const uint32_t index = place->second;
    if (!added) return index;
    nodes_.push_back(node);
    explored_.push_back(false);
    const bool given = std::ranges::binary_search(problem_.reference, node);
    // Any price above a node's degree settles its side, as infinity would.
    const double price = std::min(2.0, alpha_ * (given ? 1 : problem_.epsilon));
    const double capacity = price * Degree(problem_.network, node);
    if (capacity > 0) {
      edges_.push_back({given ? kSource : kSink, index, capacity});
    }
    return index;
  }

  void Explore(uint32_t index) {
    explored_[index] = true;
    problem_.network.ForEachNeighbor(
        nodes_[index], [&](uint32_t neighbor, double weight) {
          const uint32_t other = IndexOf(neighbor);
          if (!explored_[other]) edges_.push_back({index, other, weight});
        });
  }

  const LocalProblem& problem_;
  const double alpha_;
  absl::flat_hash_map<uint32_t, uint32_t> indexes_;
  std::vector<uint32_t> nodes_ = {kNone, kNone};  // By index.
  std::vector<bool> explored_ = {false, false};   // By index.
  std::vector<Edge> edges_;
};

}  // namespace

LocalCluster MeasureCluster(const Network& network,
                            std::vector<uint32_t> members) {
  LocalCluster cluster = {std::move(members)};
  for (const uint32_t node : cluster.members) {
    network.ForEachNeighbor(node, [&](uint32_t other, double weight) {
      cluster.volume += weight;
      if (!std::ranges::binary_search(cluster.members, other)) {
        cluster.cut += weight;
      }
    });
  }
  return cluster;
}

std::vector<uint32_t> GrowRegion(const Network& network,
                                 std::span<const uint32_t> seeds,
                                 uint32_t size) {
  std::vector<uint32_t> region(seeds.begin(), seeds.end());
  absl::flat_hash_set<uint32_t> seen(seeds.begin(), seeds.end());
  for (size_t begin = 0; begin < region.size() && region.size() < size;) {
    // Of a ring that does not fit, those tied most firmly to the last come in.
    absl::flat_hash_map<uint32_t, double> ties;
    for (; begin < region.size(); ++begin) {
      network.ForEachNeighbor(region[begin], [&](uint32_t node, double weight) {
        if (!seen.contains(node)) ties[node] += weight;
      });
    }
    std::vector<std::pair<double, uint32_t>> ring;
    ring.reserve(ties.size());
    for (const auto& [node, weight] : ties) ring.emplace_back(-weight, node);
    std::sort(ring.begin(), ring.end());
    ring.resize(std::min(ring.size(), size - region.size()));
    for (const auto& [weight, node] : ring) {
      region.push_back(node);
      seen.insert(node);
    }
  }
  std::sort(region.begin(), region.end());
  return region;
}

absl::StatusOr<LocalCluster> FindLocalCluster(const LocalProblem& problem,
                                              double alpha,
                                              const Context& context) {
  FlowRegion region(problem, alpha);
  std::vector<uint32_t> members;
  do {
    RETURN_IF_ERROR(context.Progress("cutting", 0));
  } while (!region.Cut(members));

  LocalCluster cluster = MeasureCluster(problem.network, std::move(members));
  cluster.cost = cluster.cut;
  for (const uint32_t node : problem.reference) {
    if (std::ranges::binary_search(cluster.members, node)) continue;
    cluster.cost += alpha * Degree(problem.network, node);
  }
  for (const uint32_t node : cluster.members) {
    if (std::ranges::binary_search(problem.reference, node)) continue;
    cluster.cost += alpha * problem.epsilon * Degree(problem.network, node);
  }
  return cluster;
}

absl::StatusOr<Fit> LearnAlpha(const LocalProblem& problem, double cut,
                               double volume, const Context& context) {
  double whole = 0;
  for (const uint32_t node : problem.reference) {
    whole += Degree(problem.network, node);
  }
  if (volume > whole * (1 + 1e-9)) {
    return InvalidArgument(
        "the example has volume {:g}, but the reference nodes have only {:g}; "
        "give more of them, or a larger region",
        volume, whole);
  }
  const auto fitness = [&](double alpha) -> absl::StatusOr<double> {
    ASSIGN_OR_RETURN(const LocalCluster best,
                     FindLocalCluster(problem, alpha, context));
    return FitnessOf(cut + alpha * std::max(0.0, whole - volume), best.cost);
  };
  // From α = 1 up, no node of R gains by leaving.
  return MinimizeFitness(fitness, 1e-5, 1, 1e-3);
}

}  // namespace himag
