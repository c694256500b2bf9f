// Fast and unique representative subsets (Mall, Langone and Suykens, 2013):
// well-linked vertices from all parts of a graph.

#ifndef HIMAG_ENGINE_KSC_FURS_H_
#define HIMAG_ENGINE_KSC_FURS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/adjacency.h"

namespace himag::ksc {

// The vertices that have an edge, highest degree first, and then ascending.
std::vector<uint32_t> ByDegree(const Adjacency& graph);

// Takes up to `size` of the `candidates` of at least median degree. They are in
// the order of ByDegree(). A vertex rests while a neighbour has been taken,
// until all are taken or untouched.
std::vector<uint32_t> Furs(const Adjacency& graph,
                           std::span<const uint32_t> candidates, size_t size);

}  // namespace himag::ksc

#endif  // HIMAG_ENGINE_KSC_FURS_H_
