#include "engine/lambdacc/relaxation.h"

#include <queue>
#include <utility>

namespace himag {

Relaxation::Relaxation(const Objective& objective, double lambda)
    : network_(objective.network()),
      offset_(objective.Cost(lambda, Partition(network_.size(), kNone))) {
  for (uint32_t a = 0; a < network_.size(); ++a) {
    for (uint32_t b = 0; b < a; ++b) {
      prices_.push_back(-objective.Attraction(lambda, a, b, 0));
    }
  }
  for (const auto& [a, b, weight] : objective.edges()) {
    prices_[PairIndex(a, b)] -= weight;
  }
}

std::vector<Triangle> Relaxation::Violated(std::span<const double> y) const {
  constexpr double kRounding = 1e-6;
  const size_t nodes = network_.size();
  std::vector<double> square(nodes * nodes);
  for (uint32_t i = 0, pair = 0; i < nodes; ++i) {
    for (uint32_t j = 0; j < i; ++j, ++pair) {
      square[i * nodes + j] = square[j * nodes + i] = y[pair];
    }
  }
  std::vector<Triangle> violated;
  for (uint32_t i = 0, base = 0; i < nodes; ++i) {
    for (uint32_t j = 0; j < i; ++j, ++base) {
      double worst = 1 + y[base] + kRounding;
      uint32_t middle = kNone;
      const auto consider = [&](uint32_t k, double) {
        const double sum = square[i * nodes + k] + square[j * nodes + k];
        if (sum <= worst) return;
        worst = sum;
        middle = k;
      };
      network_.ForEachNeighbor(i, consider);
      network_.ForEachNeighbor(j, consider);
      if (middle == kNone) continue;
      violated.push_back({PairIndex(i, middle), PairIndex(j, middle), base});
    }
  }
  return violated;
}

double Relaxation::FeasibleCost(std::span<const double> y) const {
  // Distances 1 - y along the edges, by Dijkstra's algorithm, are a metric.
  std::vector<Edge> close;
  for (uint32_t a = 0; a < network_.size(); ++a) {
    network_.ForEachNeighbor(a, [&](uint32_t b, double) {
      if (a > b || y[PairIndex(a, b)] == 0) return;
      close.push_back({a, b, y[PairIndex(a, b)]});
    });
  }
  const Network paths(close, network_.size());
  double cost = offset_;
  std::vector<double> together;
  std::priority_queue<std::pair<double, uint32_t>> open;
  for (uint32_t from = 0; from < paths.size(); ++from) {
    together.assign(paths.size(), 0);
    together[from] = 1;
    for (open.emplace(1, from); !open.empty();) {
      const double here = open.top().first;
      const uint32_t node = open.top().second;
      open.pop();
      if (here < together[node]) continue;
      if (node < from) cost += prices_[PairIndex(from, node)] * here;
      paths.ForEachNeighbor(node, [&](uint32_t next, double step) {
        const double there = here - (1 - step);
        if (there <= together[next]) return;
        together[next] = there;
        open.emplace(there, next);
      });
    }
  }
  return cost;
}

absl::Status StepBudget::Spend(uint64_t steps) {
  spent_ += steps;
  if (spent_ > steps_) {
    return absl::OutOfRangeError("the linear program is too large");
  }
  return context_.Progress("solving the linear program",
                           static_cast<double>(spent_) / (steps_ + 1.0));
}

}  // namespace himag
