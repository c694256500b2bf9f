#include "engine/himag/reduction.h"

#include <algorithm>

#include "engine/himag/essential.h"
#include "engine/himag/forest.h"
#include "engine/pair_counter.h"
#include "util/status.h"

namespace himag {
namespace {

// The kept edges are reduced again with each batch, so larger batches save time
// and cost memory.
constexpr size_t kBatchPerKeptEdge = 2;
// In a hash table that is growing, and then in the sorted histogram.
constexpr uint64_t kPeakBytesPerWeight = 96;

// A reduction also takes time for each vertex.
size_t LeastBatch(size_t vertices) { return (1 << 20) + 2 * vertices; }

// Smaller where the limits of `context` ask for it, but never so small that the
// time would grow with the square of the edges.
size_t BatchSize(size_t kept, size_t least_batch, const Context& context) {
  const uint64_t most =
      std::min(context.max_edges, context.memory_budget / kPeakBytesPerEdge);
  const size_t room = most - std::min(most, kept);
  const size_t wanted = std::max(least_batch, kBatchPerKeptEdge * kept);
  return std::max(std::min(wanted, room), kept / 4 + 1);
}

}  // namespace

absl::StatusOr<EdgeList> KeepEssential(EdgeList edges,
                                       const ReductionRule& rule,
                                       const Context& context) {
  RETURN_IF_ERROR(
      context.CheckEdges(edges.size(), edges.size() * kPeakBytesPerEdge));
  const WeightBins weights(edges, context.threads);
  const EdgeList binned = weights.SortIntoBins();
  const BinnedGraph graph{{rule.twins, binned}, weights};
  ASSIGN_OR_RETURN(const Forest forest,
                   GrowForest(graph, rule.min_flow, context));
  return EssentialEdges(graph, forest, rule.min_flow, rule.floor);
}

Reducer::Reducer(const ReductionRule& rule, const Context& context,
                 size_t least_batch)
    : rule_(rule),
      context_(context),
      least_batch_(least_batch),
      batch_size_(BatchSize(0, least_batch, context)) {}

absl::Status Reducer::Add(std::span<const Edge> edges) {
  MutexLock filling(batch_mutex_);
  Append(edges, batch_);
  while (batch_.size() >= batch_size_) {
    MutexLock reducing(kept_mutex_);
    const size_t size = batch_size_;
    if (batch_.size() < size) break;  // batch_size_ has risen meanwhile.
    EdgeList all = std::exchange(batch_, {});
    // Pages that stay untouched cost nothing, and growing would copy.
    batch_.reserve(2 * all.size() + kept_.size());
    Append(std::span(all).subspan(size), batch_);
    all.resize(size);
    filling.Unlock();

    Append(std::exchange(kept_, {}), all);
    ASSIGN_OR_RETURN(kept_, KeepEssential(std::move(all), rule_, context_));
    batch_size_ = BatchSize(kept_.size(), least_batch_, context_);
    reducing.Unlock();
    filling.Lock();
  }
  return absl::OkStatus();
}

EdgeList Reducer::Take() {
  const MutexLock filling(batch_mutex_);
  const MutexLock reducing(kept_mutex_);
  Append(std::exchange(kept_, {}), batch_);
  return std::move(batch_);
}

uint64_t EstimateHeldEdges(uint64_t vertices, uint64_t edges, double min_flow,
                           double floor, const Context& context) {
  // Most are a vertex's strongest, which lie about halfway from the floor to 1.
  const double per_vertex = 1 + (min_flow / floor + 1) / ((floor + 1) / 2);
  const auto kept =
      static_cast<size_t>(std::min<double>(edges, per_vertex * vertices));
  return std::min(edges, kept + BatchSize(kept, LeastBatch(vertices), context));
}

void ReducedGraph::Add(const ReducedGraph& shard) {
  Append(shard.edges, edges);
  histogram.Add(shard.histogram);
}

absl::StatusOr<ReducedGraph> ReduceJoin(Joiner join, const ReductionRule& rule,
                                        std::span<const uint32_t> old_twins,
                                        const Context& context) {
  // Reductions can be stopped, but the progress to show is that of the join.
  std::atomic<double> joined = 0;
  Context joining = context;
  joining.observer = [&](std::string_view /*stage*/, double done) {
    return context.Progress("linking posts", joined = done);
  };
  Context reducing = context;
  reducing.observer = [&](auto...) { return joining.Progress("", joined); };

  PairCounter counter(rule.twins, old_twins, context.threads);
  Reducer reducer(rule, reducing, LeastBatch(rule.twins.size()));
  const auto take = [&](std::span<const Edge> edges, int worker) {
    const uint64_t weights = counter.Add(edges, worker) * context.threads;
    RETURN_IF_ERROR(context.CheckMemory("the histogram of the edges' weights",
                                        weights * kPeakBytesPerWeight));
    return reducer.Add(edges);
  };
  RETURN_IF_ERROR(join(joining, take));
  return ReducedGraph{reducer.Take(), counter.Build()};
}

}  // namespace himag
