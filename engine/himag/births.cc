// A sweep adds the edges in steps, strongest first, and after each step sums
// the flows of the vertices that are not dense yet. A step is at least as large
// as that sum, so the sweep is linear. Bisection then finds where in its step
// each vertex was born, looking only at the edges that can tell.
//
// A dense vertex is settled once its degree alone makes any neighbour dense.
// Most edges join settled vertices by the time they come, and are passed over.

#include "engine/himag/births.h"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "util/status.h"

namespace himag {
namespace {

// The least size of a step, over the arcs that it makes the sweep look at.
// Larger steps leave more to bisection.
constexpr size_t kEdgesPerArc = 3;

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
  // No edge is weaker than `floor`.
  Sweep(const Graph& graph, double min_flow, double floor)
      : graph_(graph),
        dense_flow_(DenseFlow(min_flow)),
        settling_degree_(SettlingDegree(min_flow, floor)),
        births_(graph.size()),
        dense_(graph.size()),
        settled_(graph.size()),
        degrees_(graph.size()),
        flows_(graph.size()),
        gains_(graph.size()),
        watched_(graph.size()) {}

  size_t pending() const { return pending_.size(); }
  std::vector<double> TakeBirths() { return std::move(births_); }

  // Adds `edges`, whose weights lie in [low, high], below all earlier ones.
  void Step(std::span<const Edge> all, double low, double high) {
    const std::span<Edge> edges = Unsettled(all);
    Watch(edges);
    AddWeights(edges, degrees_);

    for (const Arc& arc : pending_) flows_[arc.from] = 0;
    for (const Arc& arc : pending_) AddFlow(arc, degrees_[arc.to]);
    const size_t waiting =
        MoveToFront(std::span(pending_),
                    [&](const Arc& arc) { return !IsDense(arc.from); });
    const std::span<Arc> born = std::span(pending_).subspan(waiting);
    for (const Arc& arc : born) dense_[arc.from] = 1;
    Settle(edges);

    if (low == high) {
      SetBirths(born, high);
    } else if (!born.empty()) {
      Bisect(Telling(edges, born), born);
    }
    pending_.resize(waiting);
    for (Arc& arc : pending_) arc.degree = degrees_[arc.to];
  }

 private:
  std::span<Edge> Unsettled(std::span<const Edge> edges) {
    unsettled_.clear();
    unsettled_.resize(edges.size());
    Edge* out = unsettled_.data();
    const uint8_t* const settled = settled_.data();
    for (const Edge& edge : edges) {
      *out = edge;
      out += 1 - (settled[edge.a] & settled[edge.b]);
    }
    return {unsettled_.data(), out};
  }

  // Looks at the ends of `edges`, or at all vertices if those are fewer.
  void Settle(std::span<const Edge> edges) {
    const auto settle = [settled = settled_.data(), dense = dense_.data(),
                         degrees = degrees_.data(),
                         enough = settling_degree_](uint32_t v) {
      settled[v] = dense[v] & (degrees[v] >= enough);
    };
    if (graph_.size() < edges.size()) {
      for (uint32_t v = 0, size = graph_.size(); v < size; ++v) settle(v);
      return;
    }
    for (const Edge edge : edges) {
      settle(edge.a);
      settle(edge.b);
    }
  }

  // Adds the arcs of `edges` that start from a vertex that is not dense.
  void Watch(std::span<const Edge> edges) {
    size_t count = pending_.size();
    pending_.resize(count + 2 * edges.size());
    for (const auto [a, b, weight] : edges) {
      if ((dense_[a] & dense_[b]) != 0) continue;
      pending_[count] = {a, b, weight, degrees_[b]};
      count += 1 - dense_[a];
      pending_[count] = {b, a, weight, degrees_[a]};
      count += (1 - dense_[b]) & (a != b);
    }
    pending_.resize(count);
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

  // Keeps, in place, the edges that change the flow along `arcs`.
  std::span<Edge> Telling(std::span<Edge> edges, std::span<const Arc> arcs) {
    for (const Arc& arc : arcs) watched_[arc.to] = 1;
    size_t count = 0;
    for (const Edge edge : edges) {
      edges[count] = edge;
      count += watched_[edge.a] | watched_[edge.b];
    }
    for (const Arc& arc : arcs) watched_[arc.to] = 0;
    return edges.first(count);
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
      AddFlow(arc, is_upper(arc) ? arc.degree + gains_[arc.to] : arc.weight);
    }
    std::span<Arc> early = arcs.first(
        MoveToFront(arcs, [&](const Arc& arc) { return IsDense(arc.from); }));
    const std::span<Arc> late = arcs.subspan(early.size());
    early = early.first(MoveToFront(early, is_upper));
    for (Arc& arc : late) arc.degree += gains_[arc.to];

    if (!early.empty()) Bisect(Telling(upper, early), early);
    if (!late.empty()) Bisect(Telling(lower, late), late);
  }

  const Graph graph_;
  const double dense_flow_;
  const double settling_degree_;
  std::vector<double> births_;
  std::vector<uint8_t> dense_;
  std::vector<uint8_t> settled_;
  std::vector<double> degrees_;  // Those of settled vertices fall short.
  Buffer<Arc> pending_;  // The present arcs of vertices that are not dense.

  // Scratch space.
  std::vector<double> flows_;
  std::vector<double> gains_;
  std::vector<uint8_t> watched_;
  EdgeList unsettled_;
};

}  // namespace

absl::StatusOr<std::vector<double>> Births(const BinnedGraph& graph,
                                           double min_flow,
                                           const Context& context) {
  double floor = 1;
  for (const WeightBins::Bin& bin : graph.weights.bins())
    floor = std::min(floor, bin.lowest);
  Sweep sweep(graph, min_flow, floor);
  WeightBins::Bin step;
  for (const WeightBins::Bin& bin : graph.weights.Pieces()) {
    step.size += bin.size;
    step.lowest = bin.lowest;
    step.highest = std::max(step.highest, bin.highest);
    const size_t end = step.begin + step.size;
    if (step.size < kEdgesPerArc * sweep.pending() && end < graph.edges.size())
      continue;
    sweep.Step(graph.EdgesOf(step), step.lowest, step.highest);
    step = {.begin = end};
    RETURN_IF_ERROR(context.Progress(
        "finding dense nodes", static_cast<double>(end) / graph.edges.size()));
  }
  return sweep.TakeBirths();
}

}  // namespace himag
