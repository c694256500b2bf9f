#include "engine/himag/bisection.h"

#include <algorithm>
#include <bit>

#include "util/assert.h"

namespace himag {
namespace {

// A weight in (low, high] that halves the doubles between them. Bisection is
// therefore at most 64 deep.
double Middle(double low, double high) {
  ASSERT(0 <= low && low < high);
  const uint64_t sum =
      std::bit_cast<uint64_t>(low) + std::bit_cast<uint64_t>(high);
  return std::bit_cast<double>((sum + 1) / 2);
}

// Moves the items that pass `keep` to the front and returns how many they are.
// The outcome is unpredictable, so unlike std::partition it does not branch.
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

}  // namespace

Bisector::Bisector(const Graph& graph, double dense_flow)
    : graph_(graph),
      dense_flow_(dense_flow),
      births_(graph.size()),
      flows_(graph.size()),
      gains_(graph.size()),
      watched_(graph.size()) {}

void Bisector::FindBirths(SweepStep& step) {
  ASSERT(!step.pieces.empty());
  const double high = step.pieces.front().highest;
  if (step.pieces.back().lowest == high) {
    SetBirths(step.born, high);
  } else if (!step.born.empty()) {
    Bisect(RelevantEdges(step.edges, step.born), step.born);
  }
}

void Bisector::SetBirths(std::span<const Arc> arcs, double birth) {
  for (const Arc& arc : arcs) births_[arc.from] = birth;
}

// Keeps, in place, the edges that change the flow along `arcs`.
std::span<Edge> Bisector::RelevantEdges(std::span<Edge> edges,
                                        std::span<const Arc> arcs) {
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
void Bisector::Bisect(std::span<Edge> edges, std::span<Arc> arcs) {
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

  for (const Arc& arc : arcs) {
    flows_[arc.from] = 0;
    gains_[arc.to] = 0;
  }
  AddWeights(graph_, upper, gains_);
  for (const Arc& arc : arcs) {
    flows_[arc.from] += FlowAlong(
        graph_, arc, is_upper(arc) ? arc.degree + gains_[arc.to] : arc.weight);
  }
  std::span<Arc> early = arcs.first(MoveToFront(
      arcs, [&](const Arc& arc) { return flows_[arc.from] >= dense_flow_; }));
  const std::span<Arc> late = arcs.subspan(early.size());
  early = early.first(MoveToFront(early, is_upper));
  for (Arc& arc : late) arc.degree += gains_[arc.to];

  if (!early.empty()) Bisect(RelevantEdges(upper, early), early);
  if (!late.empty()) Bisect(RelevantEdges(lower, late), late);
}

}  // namespace himag
