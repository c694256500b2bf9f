// Counts the pairs of nodes that edges stand for, as a join delivers them.

#ifndef HIMAG_ENGINE_PAIR_COUNTER_H_
#define HIMAG_ENGINE_PAIR_COUNTER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/graph.h"
#include "engine/histogram.h"

namespace himag {

// Each `worker` below `threads` may add at the same time as the others.
class PairCounter {
 public:
  // Pairs that the vertices had with `old_twins`, if given, are left out. Both
  // lists must outlive the counter.
  PairCounter(std::span<const uint32_t> twins,
              std::span<const uint32_t> old_twins, int threads)
      : now_{twins}, before_{old_twins}, tallies_(threads) {}

  // Returns how many distinct weights `worker` has seen.
  size_t Add(std::span<const Edge> edges, int worker) {
    Tally& tally = tallies_[worker];
    for (const Edge& edge : edges) {
      const uint64_t pairs =
          now_.Pairs(edge) - (before_.size() > 0 ? before_.Pairs(edge) : 0);
      if (pairs > 0) tally.Add(edge.weight, pairs);
    }
    return tally.size();
  }

  Histogram Build() const {
    Histogram histogram;
    for (const Tally& tally : tallies_) histogram.Add(tally.Build());
    return histogram;
  }

 private:
  // On cache lines of its own.
  struct alignas(64) Tally : Histogram::Builder {};

  const Graph now_;
  const Graph before_;
  std::vector<Tally> tallies_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_PAIR_COUNTER_H_
