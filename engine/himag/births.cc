// A sweep adds the edges in steps, strongest first, and after each step sums
// the flows of the vertices that are not dense yet. A step is at least as large
// as that sum, so the sweep is linear. Bisection then finds where in its step
// each vertex was born, looking only at the relevant edges, while the
// sweep goes on.
//
// A dense vertex is settled once its degree alone makes any neighbour dense.
// Most edges join settled vertices by the time they come, and are passed over.

#include "engine/himag/births.h"

#include <algorithm>
#include <cstdint>

#include "util/assert.h"
#include "util/status.h"

namespace himag {
namespace {

// The least size of a step, over the arcs that it makes the sweep look at.
// Larger steps leave more to bisection.
constexpr size_t kEdgesPerArc = 3;
// The sweep hands its steps over in rounds, since one step takes no longer than
// starting a thread.
constexpr size_t kEdgesPerRound = 1 << 17;

class Sweep {
 public:
  Sweep(const BinnedGraph& graph, double min_flow)
      : graph_(graph),
        pieces_(graph.weights.Pieces()),
        dense_flow_(DenseFlow(min_flow)),
        settling_degree_(SettlingDegree(
            min_flow, pieces_.empty() ? 1 : pieces_.back().lowest)),
        dense_(graph.size()),
        settled_(graph.size()),
        degrees_(graph.size()),
        flows_(graph.size()),
        next_flows_(graph.size()) {}

  bool done() const { return piece_ == pieces_.size(); }
  // How many edges have been added.
  size_t swept() const {
    return done() ? graph_.edges.size() : pieces_[piece_].begin;
  }

  // Replaces `steps` by the next ones, and reuses their memory.
  void TakeRound(std::vector<SweepStep>& steps) {
    const size_t enough = swept() + kEdgesPerRound;
    size_t count = 0;
    for (; swept() < enough && !done(); ++count) {
      if (count == steps.size()) steps.emplace_back();
      TakeStep(steps[count]);
    }
    steps.resize(count);
  }

 private:
  void TakeStep(SweepStep& step) {
    ASSERT(!done());
    const size_t begin = swept();
    const size_t first = piece_;
    do {
      ++piece_;
    } while (swept() - begin < kEdgesPerArc * pending_.size() && !done());
    step.pieces = std::span(pieces_).subspan(first, piece_ - first);

    KeepUnsettled(graph_.edges.subspan(begin, swept() - begin), step.edges);
    AddPendingArcs(step.edges);
    AddWeights(graph_, step.edges, degrees_);
    for (const Arc& arc : pending_)
      flows_[arc.from] += FlowAlong(graph_, arc, degrees_[arc.to]);
    TakeBorn(step.born);
    Settle(step.edges);
  }

  void KeepUnsettled(std::span<const Edge> edges, EdgeList& unsettled) const {
    unsettled.clear();
    unsettled.resize(edges.size());
    Edge* out = unsettled.data();
    const uint8_t* const settled = settled_.data();
    for (const Edge& edge : edges) {
      *out = edge;
      out += 1 - (settled[edge.a] & settled[edge.b]);
    }
    unsettled.resize(out - unsettled.data());
  }

  // Moves the arcs of vertices that are now dense to `born`, and readies the
  // others for the next step. That is unpredictable, so nothing branches.
  void TakeBorn(Buffer<Arc>& born) {
    born.clear();
    born.resize(pending_.size());
    Arc* taken = born.data();
    Arc* left = pending_.data();
    for (const Arc arc : pending_) {
      const int dense = flows_[arc.from] >= dense_flow_ ? 1 : 0;
      next_flows_[arc.from] = 0;
      *taken = arc;
      taken += dense;
      *left = {arc.from, arc.to, arc.weight, degrees_[arc.to]};
      left += 1 - dense;
    }
    born.resize(taken - born.data());
    pending_.resize(left - pending_.data());
    flows_.swap(next_flows_);
    for (const Arc& arc : born) dense_[arc.from] = 1;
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
  void AddPendingArcs(std::span<const Edge> edges) {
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

  const Graph graph_;
  const std::vector<WeightBins::Bin> pieces_;
  size_t piece_ = 0;
  const double dense_flow_;
  const double settling_degree_;
  std::vector<uint8_t> dense_;
  std::vector<uint8_t> settled_;
  std::vector<double> degrees_;  // Too low for settled vertices.
  Buffer<Arc> pending_;  // The present arcs of vertices that are not dense.
  // Between steps, flows_ is 0 for the vertices that are not dense. A step
  // clears next_flows_ while it reads flows_, and then swaps them.
  std::vector<double> flows_;
  std::vector<double> next_flows_;
};

}  // namespace

absl::StatusOr<std::vector<double>> Births(const BinnedGraph& graph,
                                           double min_flow,
                                           const Context& context,
                                           StepFollower follow) {
  Sweep sweep(graph, min_flow);
  Bisector bisector(graph, DenseFlow(min_flow));
  std::vector<SweepStep> last;
  std::vector<SweepStep> next;
  const auto bisect = [&] {
    for (SweepStep& step : last) {
      bisector.FindBirths(step);
      follow(step, bisector.births());
    }
  };
  sweep.TakeRound(last);
  while (!sweep.done()) {
    RETURN_IF_ERROR(context.Progress(
        "finding dense nodes",
        static_cast<double>(sweep.swept()) / graph.edges.size()));
    InParallel(context.threads, [&] { sweep.TakeRound(next); }, bisect);
    last.swap(next);
  }
  bisect();
  return bisector.TakeBirths();
}

}  // namespace himag
