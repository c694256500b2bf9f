// Kernel spectral clustering: the predictive model, and its out-of-sample
// extension. The kernel is the cosine between adjacency lists.

#ifndef HIMAG_ENGINE_KSC_KERNEL_H_
#define HIMAG_ENGINE_KSC_KERNEL_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/adjacency.h"
#include "engine/context.h"
#include "engine/ksc/vectors.h"

namespace himag::ksc {

// Equation 4 of the paper: e(x) = sum of alpha_i K(x, x_i), plus the bias.
struct Kernel {
  // The adjacency list x_i of each training vertex, of unit length.
  std::vector<std::vector<AdjacentVertex>> lists;
  Vectors alphas;  // One for each list.
  std::vector<float> bias;

  uint32_t dimensions() const { return alphas.dimensions(); }
};

// The Euclidean length of an adjacency list.
double Length(std::span<const AdjacentVertex> list);

// Solves equation 3 for up to `dimensions` eigenvectors. There are fewer, or
// none, if the lists of the `training` vertices span fewer.
//
// Each set of training vertices that shares no neighbour with the rest claims
// an eigenvector of the highest eigenvalue, and many small ones would leave
// none for the bulk of the graph. A set is therefore left out unless it has an
// eigenvector's share of the vertices.
absl::StatusOr<Kernel> Train(const Adjacency& graph,
                             std::span<const uint32_t> training,
                             uint32_t dimensions, const Context& context);

struct Projections {
  Vectors vectors;  // For each vertex; of unit length if it is placed.
  std::vector<uint8_t> placed;
};

// A vertex that shares no neighbour with a training vertex has only the bias,
// which says nothing about it. It takes the mean direction of its neighbours
// that are nearer to the training set, and is not placed if there are none.
absl::StatusOr<Projections> Project(const Adjacency& graph,
                                    const Kernel& kernel,
                                    const Context& context);

}  // namespace himag::ksc

#endif  // HIMAG_ENGINE_KSC_KERNEL_H_
