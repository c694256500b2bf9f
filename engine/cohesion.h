// How alike two members of a cluster are, on average.

#ifndef HIMAG_ENGINE_COHESION_H_
#define HIMAG_ENGINE_COHESION_H_

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "engine/hierarchy.h"

namespace himag {

// Each cluster's largest child, or kNone. Those that overlap others have none,
// and are none.
std::vector<uint32_t> LargestChildren(std::span<const Cluster> clusters);

// Sets each cluster's cohesion to the mean weight over all pairs of members,
// where a pair without an edge counts as 0. `edges` join nodes below
// `node_limit`.
void SetCohesionFromEdges(std::span<const Edge> edges, uint32_t node_limit,
                          Hierarchy& hierarchy);

// Sums over some nodes, from which their cohesion follows.
class MemberSums {
 public:
  virtual ~MemberSums() = default;

  virtual void Add(uint32_t node) = 0;
  virtual double Cohesion() = 0;
  virtual void Clear() = 0;
};

// Sets each cluster's cohesion from sums over its members. The rows hold nodes.
// `make_sums` is called once for each thread that takes part.
void SetCohesionFromSums(
    absl::FunctionRef<std::unique_ptr<MemberSums>()> make_sums, int threads,
    Hierarchy& hierarchy);

}  // namespace himag

#endif  // HIMAG_ENGINE_COHESION_H_
