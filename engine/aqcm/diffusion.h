// Diffusion similarity: two vertices are alike if random walks from them, and
// to them, spread alike.

#ifndef HIMAG_ENGINE_AQCM_DIFFUSION_H_
#define HIMAG_ENGINE_AQCM_DIFFUSION_H_

#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "engine/aqcm/similarity.h"
#include "engine/context.h"
#include "engine/graph.h"

namespace himag::aqcm {

// With W the matrix of a random walk and K = exp(1.63 W) - I, the mean of the
// cosines of the rows and of the columns of K. Every vertex has an edge. A
// graph that is not connected is joined up by a faint hub first.
//
// The time is proportional to vertices times edges.
absl::StatusOr<Similarity> DiffusionSimilarity(uint32_t vertices,
                                               std::span<const Edge> edges,
                                               const Context& context);

}  // namespace himag::aqcm

#endif  // HIMAG_ENGINE_AQCM_DIFFUSION_H_
