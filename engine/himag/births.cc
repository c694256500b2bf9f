// A sweep adds the edges in steps, strongest first, and after each step sums
// the flows of the vertices that are not dense yet. A step is at least as large
// as that sum, so the sweep is linear. Bisection then finds where in its step
// each vertex was born, looking only at the edges that can tell.

#include "engine/himag/births.h"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "util/status.h"

namespace himag {
namespace {

// An edge as seen from an end whose birth is not known yet.
struct Arc {
  uint32_t from;
  uint32_t to;
  double weight;
  double degree;  // Of `to`, before the edges being examined.
};

// A weight in (low, high] that halves the doubles between them. Bisection is
// therefore at most 64 deep.
double Middle(double low, double high) {
  const uint64_t sum =
      std::bit_cast<uint64_t>(low) + std::bit_cast<uint64_t>(high);
  return std::bit_cast<double>((sum + 1) / 2);
}

// Moves the items that pass `keep` to the front and returns how many they are.
// The outcome is a coin toss here, so unlike std::partition it does not branch.
template <typename T, typename Keep>
size_t MoveToFront(std::span<T> items, Keep keep) {
  size_t kept = 0;
  for (T& slot : items) {
    const T item = slot;
    slot = items[kept];
    items[kept] = item;
    kept += keep(item) ? 1 : 0;
  }
  return kept;
}

class Sweep {
 public:
  Sweep(const Graph& graph, double min_flow)
      : graph_(graph),
        dense_flow_(DenseFlow(min_flow)),
        births_(graph.size()),
        dense_(graph.size()),
        degrees_(graph.size()),
        flows_(graph.size()),
        gains_(graph.size()),
        watched_(graph.size()) {}

  size_t pending() const { return pending_.size(); }
  std::vector<double> TakeBirths() { return std::move(births_); }

  // Adds `edges`, whose weights lie in [low, high], below all earlier ones.
  void Step(std::span<const Edge> edges, double low, double high) {
    for (const Edge& edge : edges) {
      if ((dense_[edge.a] & dense_[edge.b]) != 0) continue;
      Watch(edge.a, edge.b, edge.weight);
      if (edge.a != edge.b) Watch(edge.b, edge.a, edge.weight);
    }
    AddWeights(edges, degrees_);

    for (const Arc& arc : pending_) flows_[arc.from] = 0;
    for (const Arc& arc : pending_) AddFlow(arc, degrees_[arc.to]);
    born_.clear();
    size_t kept = 0;
    for (const Arc arc : pending_) {
      if (IsDense(arc.from)) {
        born_.push_back(arc);
        dense_[arc.from] = 1;
      } else {
        pending_[kept++] = {arc.from, arc.to, arc.weight, degrees_[arc.to]};
      }
    }
    pending_.resize(kept);

    if (born_.empty()) return;
    if (low == high) return SetBirths(born_, high);
    telling_.resize(edges.size());
    Bisect(Telling(edges, born_, telling_.data()), born_);
  }

 private:
  void Watch(uint32_t from, uint32_t to, double weight) {
    if (dense_[from] == 0) pending_.push_back({from, to, weight, degrees_[to]});
  }

  void AddWeights(std::span<const Edge> edges, std::vector<double>& degrees) {
    for (const auto [a, b, weight] : edges) {
      degrees[a] += weight * graph_.Neighbors(a, b);
      if (a != b) degrees[b] += weight * graph_.twins[a];
    }
  }

  void AddFlow(const Arc& arc, double degree) {
    flows_[arc.from] +=
        graph_.Neighbors(arc.from, arc.to) * arc.weight * (degree - arc.weight);
  }

  bool IsDense(uint32_t vertex) const { return flows_[vertex] >= dense_flow_; }

  void SetBirths(std::span<const Arc> arcs, double birth) {
    for (const Arc& arc : arcs) births_[arc.from] = birth;
  }

  // Copies to `out`, which may be edges.data(), the edges that change the flow
  // along `arcs`.
  std::span<Edge> Telling(std::span<const Edge> edges,
                          std::span<const Arc> arcs, Edge* out) {
    for (const Arc& arc : arcs) watched_[arc.to] = 1;
    size_t count = 0;
    for (const Edge edge : edges) {
      out[count] = edge;
      count += watched_[edge.a] | watched_[edge.b];
    }
    for (const Arc& arc : arcs) watched_[arc.to] = 0;
    return {out, count};
  }

  // Finds the births of the vertices that `arcs` start from, each of which is
  // dense with all of `edges` and not without them.
  void Bisect(std::span<Edge> edges, std::span<Arc> arcs) {
    double low = 1;
    double high = 0;
    for (const Edge& edge : edges) {
      low = std::min(low, edge.weight);
      high = std::max(high, edge.weight);
    }
    if (low >= high) return SetBirths(arcs, high);

    const double middle = Middle(low, high);
    const auto is_upper = [&](const auto& x) { return x.weight >= middle; };
    const std::span<Edge> upper = edges.first(MoveToFront(edges, is_upper));
    const std::span<Edge> lower = edges.subspan(upper.size());

    for (const Arc& arc : arcs) flows_[arc.from] = gains_[arc.to] = 0;
    AddWeights(upper, gains_);
    for (const Arc& arc : arcs) {
      if (is_upper(arc)) AddFlow(arc, arc.degree + gains_[arc.to]);
    }
    std::span<Arc> early = arcs.first(
        MoveToFront(arcs, [&](const Arc& arc) { return IsDense(arc.from); }));
    const std::span<Arc> late = arcs.subspan(early.size());
    early = early.first(MoveToFront(early, is_upper));
    for (Arc& arc : late) arc.degree += gains_[arc.to];

    if (!early.empty()) Bisect(Telling(upper, early, upper.data()), early);
    if (!late.empty()) Bisect(Telling(lower, late, lower.data()), late);
  }

  const Graph graph_;
  const double dense_flow_;
  std::vector<double> births_;
  std::vector<uint8_t> dense_;
  std::vector<double> degrees_;
  Buffer<Arc> pending_;  // The present arcs of vertices that are not dense.

  // Scratch space.
  std::vector<double> flows_;
  std::vector<double> gains_;
  std::vector<uint8_t> watched_;
  Buffer<Arc> born_;
  EdgeList telling_;
};

}  // namespace

absl::StatusOr<std::vector<double>> Births(const BinnedGraph& graph,
                                           double min_flow,
                                           const Context& context) {
  Sweep sweep(graph, min_flow);
  WeightBins::Bin step;
  for (const WeightBins::Bin& bin : graph.weights.bins()) {
    if (bin.size == 0) continue;
    step.size += bin.size;
    step.lowest = bin.lowest;
    step.highest = std::max(step.highest, bin.highest);
    const size_t end = step.begin + step.size;
    if (step.size < sweep.pending() && end < graph.edges.size()) continue;
    sweep.Step(graph.EdgesOf(step), step.lowest, step.highest);
    step = {.begin = end};
    RETURN_IF_ERROR(context.Progress(
        "finding dense nodes", static_cast<double>(end) / graph.edges.size()));
  }
  return sweep.TakeBirths();
}

}  // namespace himag
