// Graphs that are too large to hold, reduced to their essential edges as they
// stream by. essential.h says why the parts of a graph can be reduced apart.

#ifndef HIMAG_ENGINE_HIMAG_REDUCTION_H_
#define HIMAG_ENGINE_HIMAG_REDUCTION_H_

#include <atomic>
#include <cstdint>
#include <span>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/graph.h"
#include "engine/histogram.h"
#include "util/mutex.h"

namespace himag {

// What decides which edges are essential.
struct ReductionRule {
  // The twins of each vertex of the whole graph, whatever part of its edges is
  // reduced.
  std::span<const uint32_t> twins;
  double min_flow;
  double floor;  // No edge weighs less. Above 0.
};

// The essential edges among `edges`.
absl::StatusOr<EdgeList> KeepEssential(EdgeList edges,
                                       const ReductionRule& rule,
                                       const Context& context);

// Takes any number of edges, each once, and holds a few times as many as are
// essential. The limits of the context apply to those that it holds.
class Reducer {
 public:
  // It reduces no fewer than `least_batch` new edges at a time, unless the
  // limits leave less room. `context` and the twins must outlive it.
  Reducer(const ReductionRule& rule, const Context& context,
          size_t least_batch);

  // Thread-safe. While one thread reduces, the others fill the next batch.
  absl::Status Add(std::span<const Edge> edges);

  // Edges that stand in for all that were added. Call it once, at the end.
  EdgeList Take();

 private:
  const ReductionRule rule_;
  const Context& context_;
  const size_t least_batch_;
  std::atomic<size_t> batch_size_;

  Mutex batch_mutex_;
  EdgeList batch_ GUARDED_BY(batch_mutex_);
  Mutex kept_mutex_ ABSL_ACQUIRED_AFTER(batch_mutex_);
  EdgeList kept_ GUARDED_BY(kept_mutex_);
};

// About how many edges a Reducer holds at most, for a graph of so many.
uint64_t EstimateHeldEdges(uint64_t vertices, uint64_t edges, double min_flow,
                           double floor, const Context& context);

// All that HIMAG needs of a graph, or of a shard of its edges.
struct ReducedGraph {
  EdgeList edges;  // They include the essential ones.
  Histogram histogram;

  // Takes in a shard that has no edge in common with this one.
  void Add(const ReducedGraph& shard);
};

// Finds edges, and hands each to `sink` once.
using Joiner =
    absl::FunctionRef<absl::Status(const Context&, const EdgeSink& sink)>;

// Reduces the edges that `join` finds. The histogram leaves out the pairs that
// there were with `old_twins`, if given.
absl::StatusOr<ReducedGraph> ReduceJoin(Joiner join, const ReductionRule& rule,
                                        std::span<const uint32_t> old_twins,
                                        const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_HIMAG_REDUCTION_H_
