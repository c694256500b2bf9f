#include "engine/lambdacc/leiden.h"

#include <algorithm>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

#include "engine/lambdacc/weight_sums.h"
#include "util/status.h"

namespace himag {
namespace {

// Rounds stop once one saves less than this share of the cost.
constexpr double kLeastSaving = 1e-3;
constexpr double kFinerStart = 1.25;  // Times λ.
constexpr int kMostRounds = 30;
// A move must gain this share of the terms it is computed from, so that
// rounding cannot send a node back and forth for ever.
constexpr double kLeastGain = 1e-10;
constexpr uint32_t kMostRuns = 1 << 11;  // See ShuffleOrder().
constexpr uint32_t kVisitsPerReport = 1 << 14;

class Optimizer {
 public:
  Optimizer(const Network& network, const std::vector<double>& masses,
            double lambda, const Context& context)
      : finest_network_(network),
        finest_masses_(masses),
        lambda_(lambda),
        context_(context),
        sums_(network.size()) {}

  // Runs the three phases from the graph up to its coarsest aggregate, and
  // returns how much that saved.
  absl::StatusOr<double> Round(Partition& result, double progress) {
    network_ = &finest_network_;
    masses_ = finest_masses_;
    clusters_ = std::move(result);
    std::vector<uint32_t> aggregate_of(clusters_.size());
    std::iota(aggregate_of.begin(), aggregate_of.end(), 0);
    saving_ = 0;
    while (true) {
      ShuffleOrder();
      RETURN_IF_ERROR(MoveNodes(progress));
      if (Renumber(clusters_) == network_->size()) break;
      Partition parts = Refine();
      uint32_t count = Renumber(parts);
      if (count == network_->size()) {
        // No two nodes of a cluster attract, so all may as well be alone.
        clusters_ = std::move(parts);
        break;
      }
      Aggregate(parts, count);
      for (uint32_t& node : aggregate_of) node = parts[node];
    }
    // Each cluster is now one aggregate, which Refine() built along edges.
    result = std::move(aggregate_of);
    return saving_;
  }

  // Runs the first phase alone.
  absl::StatusOr<Partition> OnlyMoves() {
    network_ = &finest_network_;
    masses_ = finest_masses_;
    clusters_.resize(network_->size());
    std::iota(clusters_.begin(), clusters_.end(), 0);
    ShuffleOrder();
    RETURN_IF_ERROR(MoveNodes(0));
    Renumber(clusters_);
    return std::move(clusters_);
  }

 private:
  // A large graph is shuffled in runs of consecutive nodes, whose edges lie
  // together in memory. std::shuffle would differ between standard libraries.
  void ShuffleOrder() {
    const uint32_t nodes = network_->size();
    const uint32_t run = 1 + nodes / kMostRuns;
    std::vector<uint32_t> starts((uint64_t{nodes} + run - 1) / run);
    for (uint32_t i = 0; i < starts.size(); ++i) {
      const uint32_t place = (uint64_t{random_()} * (i + 1)) >> 32;
      starts[i] = starts[place];
      starts[place] = i * run;
    }
    order_.clear();
    for (const uint32_t start : starts) {
      for (uint32_t i = 0; i < std::min(run, nodes - start); ++i) {
        order_.push_back(start + i);
      }
    }
  }

  // Phase 1: moves each node to its best cluster, and looks again at the
  // neighbours that this may have unsettled.
  absl::Status MoveNodes(double progress) {
    const uint32_t nodes = network_->size();
    totals_.assign(nodes, 0);
    sizes_.assign(nodes, 0);
    for (uint32_t node = 0; node < nodes; ++node) {
      totals_[clusters_[node]] += masses_[node];
      ++sizes_[clusters_[node]];
    }
    unused_.clear();
    for (uint32_t cluster = 0; cluster < nodes; ++cluster) {
      if (sizes_[cluster] == 0) unused_.push_back(cluster);
    }
    std::vector<uint8_t> queued(nodes, 1);
    std::vector<uint32_t> queue = order_;
    std::vector<uint32_t> later;
    for (; !queue.empty(); queue.swap(later), later.clear()) {
      for (const uint32_t node : queue) {
        if (visits_++ % kVisitsPerReport == 0) {
          RETURN_IF_ERROR(context_.Progress("moving nodes", progress));
        }
        queued[node] = 0;
        if (!Move(node)) continue;
        network_->ForEachNeighbor(node, [&](uint32_t other, double) {
          if (queued[other] || clusters_[other] == clusters_[node]) return;
          queued[other] = 1;
          later.push_back(other);
        });
      }
    }
    return absl::OkStatus();
  }

  // Returns whether `node` found a better cluster.
  bool Move(uint32_t node) {
    network_->ForEachNeighbor(node, [&](uint32_t other, double weight) {
      sums_.Add(clusters_[other], weight);
    });
    const uint32_t from = clusters_[node];
    const double repulsion = lambda_ * masses_[node];
    const double stay =
        sums_[from] - repulsion * (totals_[from] - masses_[node]);
    const double margin =
        kLeastGain * (sums_[from] + repulsion * totals_[from]);
    uint32_t to = kNone;  // A new cluster.
    double best = 0;
    sums_.Drain([&](uint32_t cluster, double weight) {
      const double attraction = weight - repulsion * totals_[cluster];
      if (attraction > best && cluster != from) {
        best = attraction;
        to = cluster;
      }
    });
    if (best <= stay + margin) return false;
    if (to == kNone) {
      if (sizes_[from] == 1) return false;
      to = unused_.back();
      unused_.pop_back();
    }
    totals_[from] -= masses_[node];
    if (--sizes_[from] == 0) {
      totals_[from] = 0;
      unused_.push_back(from);
    }
    totals_[to] += masses_[node];
    ++sizes_[to];
    clusters_[node] = to;
    saving_ += best - stay;
    return true;
  }

  // Phase 2: divides each cluster into connected parts. A node that is still
  // alone joins the part of its cluster that attracts it most.
  Partition Refine() {
    Partition parts(network_->size());
    std::iota(parts.begin(), parts.end(), 0);
    std::vector<uint8_t> joined(parts.size());
    totals_ = masses_;
    for (const uint32_t node : order_) {
      if (joined[node]) continue;
      const uint32_t cluster = clusters_[node];
      network_->ForEachNeighbor(node, [&](uint32_t other, double weight) {
        if (clusters_[other] == cluster) sums_.Add(parts[other], weight);
      });
      const double repulsion = lambda_ * masses_[node];
      double best = 0;
      sums_.Drain([&](uint32_t part, double weight) {
        const double attraction = weight - repulsion * totals_[part];
        if (attraction >= best) {
          best = attraction;
          parts[node] = part;
        }
      });
      if (parts[node] == node) continue;
      joined[parts[node]] = 1;
      totals_[parts[node]] += masses_[node];
    }
    return parts;
  }

  // Phase 3: makes each of the `count` parts a node, in its members' cluster.
  void Aggregate(const Partition& parts, uint32_t count) {
    Network& coarse = aggregates_[network_ == &aggregates_[0] ? 1 : 0];
    coarse.Aggregate(*network_, parts, count);
    std::vector<double> masses(count);
    Partition clusters(count);
    for (uint32_t node = 0; node < parts.size(); ++node) {
      masses[parts[node]] += masses_[node];
      clusters[parts[node]] = clusters_[node];
    }
    network_ = &coarse;
    masses_ = std::move(masses);
    clusters_ = std::move(clusters);
  }

  const Network& finest_network_;
  const std::vector<double>& finest_masses_;
  const double lambda_;
  const Context& context_;
  std::mt19937 random_;
  WeightSums sums_;
  Network aggregates_[2];  // Each is built from the other.
  uint64_t visits_ = 0;
  double saving_ = 0;

  // The graph at the present level, and by node its masses and clusters.
  const Network* network_ = nullptr;
  std::vector<double> masses_;
  Partition clusters_;
  std::vector<uint32_t> order_;

  // By cluster.
  std::vector<double> totals_;
  std::vector<uint32_t> sizes_;
  std::vector<uint32_t> unused_;
};

}  // namespace

absl::StatusOr<Partition> Leiden(const Objective& objective, double lambda,
                                 Partition start, const Context& context) {
  // Leiden merges clusters readily, but can take many rounds to split one. So
  // from scratch it first goes to a finer resolution.
  if (Renumber(start) == start.size()) {
    Optimizer finer(objective.network(), objective.masses(),
                    kFinerStart * lambda, context);
    RETURN_IF_ERROR(finer.Round(start, 0).status());
  }
  Optimizer optimizer(objective.network(), objective.masses(), lambda, context);
  double cost = objective.Cost(lambda, start);
  for (int round = 0; round < kMostRounds; ++round) {
    ASSIGN_OR_RETURN(const double saving,
                     optimizer.Round(start, round / (round + 3.0)));
    cost -= saving;
    if (saving <= kLeastSaving * cost || saving == 0) break;
  }
  return start;
}

absl::StatusOr<Partition> LeidenRound(const Network& network,
                                      const std::vector<double>& masses,
                                      double lambda, Partition start,
                                      const Context& context) {
  Renumber(start);
  Optimizer optimizer(network, masses, lambda, context);
  RETURN_IF_ERROR(optimizer.Round(start, 0).status());
  return start;
}

absl::StatusOr<Partition> LeidenMoves(const Network& network,
                                      const std::vector<double>& masses,
                                      double lambda, const Context& context) {
  return Optimizer(network, masses, lambda, context).OnlyMoves();
}

}  // namespace himag
