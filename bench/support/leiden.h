// igraph's Leiden, the peer that most benchmarks compare with.

#ifndef HIMAG_BENCH_SUPPORT_LEIDEN_H_
#define HIMAG_BENCH_SUPPORT_LEIDEN_H_

#include <cstdint>
#include <vector>

#include "engine/graph.h"

namespace himag::bench {

struct LeidenOptions {
  // The constant Potts model at `resolution`, or modularity scaled by it.
  bool modularity = false;
  double resolution = 0.2;
  int iterations = 2;  // Negative to go on until nothing changes.
  uint64_t seed = 1;
};

struct LeidenResult {
  std::vector<uint32_t> communities;  // By vertex.
  double seconds = 0;                 // Without building igraph's graph.
};

// `graph` has no twins. Not thread-safe.
LeidenResult RunLeiden(const Graph& graph, const LeidenOptions& options = {});

}  // namespace himag::bench

#endif  // HIMAG_BENCH_SUPPORT_LEIDEN_H_
