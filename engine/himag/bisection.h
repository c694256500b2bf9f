// Finds where within one step of the sweep (see births.cc) vertices are born.

#ifndef HIMAG_ENGINE_HIMAG_BISECTION_H_
#define HIMAG_ENGINE_HIMAG_BISECTION_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/himag/weight_bins.h"

namespace himag {

// An edge as seen from an end whose birth is not known yet.
struct Arc {
  uint32_t from;
  uint32_t to;
  double weight;
  double degree;  // Of `to`, before the edges being examined.
};

// What `arc` adds to the flow of its start, if its other end has `degree`.
inline double FlowAlong(const Graph& graph, const Arc& arc, double degree) {
  return graph.Neighbors(arc.from, arc.to) * arc.weight * (degree - arc.weight);
}

inline void AddWeights(const Graph& graph, std::span<const Edge> edges,
                       std::vector<double>& degrees) {
  for (const auto [a, b, weight] : edges) {
    degrees[a] += weight * graph.Neighbors(a, b);
    if (a != b) degrees[b] += weight * graph.twins[a];
  }
}

struct SweepStep {
  std::span<const WeightBins::Bin> pieces;  // Not empty.
  EdgeList edges;  // The edges of `pieces` that can matter to a birth.
  // All present arcs of the vertices that are dense with `edges`, and were not
  // without them.
  Buffer<Arc> born;
};

class Bisector {
 public:
  Bisector(const Graph& graph, double dense_flow);

  // Reorders the arcs of `step`, and overwrites its edges.
  void FindBirths(SweepStep& step);

  // 0 for a vertex that no step has made dense.
  std::span<const double> births() const { return births_; }
  std::vector<double> TakeBirths() { return std::move(births_); }

 private:
  void SetBirths(std::span<const Arc> arcs, double birth);
  std::span<Edge> RelevantEdges(std::span<Edge> edges,
                                std::span<const Arc> arcs);
  void Bisect(std::span<Edge> edges, std::span<Arc> arcs);

  const Graph graph_;
  const double dense_flow_;
  std::vector<double> births_;

  // Scratch space.
  std::vector<double> flows_;
  std::vector<double> gains_;
  std::vector<uint8_t> watched_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_HIMAG_BISECTION_H_
