// Checks the reduction of a graph of posts that somebody else has joined.

#ifndef HIMAG_ENGINE_TAGS_AUDIT_H_
#define HIMAG_ENGINE_TAGS_AUDIT_H_

#include <cstdint>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "engine/himag/reduction.h"
#include "engine/tags/join.h"

namespace himag {

// Only joining again could prove a reduction right. An audit finds every edge
// that is wrong or repeated, and any loss that touches a sample of the sets, as
// that of a shard does.
class Audit {
 public:
  // Joins the sample. What `input` refers to must outlive the result.
  static absl::StatusOr<Audit> Prepare(const JoinInput& input, double min_flow,
                                       const Context& context);

  // INVALID_ARGUMENT, with the first fault, unless `graph` may be the reduction
  // of all of the input. Sorts its edges.
  absl::Status Check(ReducedGraph& graph, const Context& context) const;

 private:
  // For each set of the sample, how many neighbours it has at each weight.
  using Sample = absl::flat_hash_map<uint32_t, Histogram::Builder>;

  Audit(const JoinInput& input, double min_flow)
      : input_(input), min_flow_(min_flow) {}

  void Tally(std::span<const Edge> edges, Sample& sample) const;

  absl::Status CheckEdges(EdgeList& edges, const Context& context) const;
  absl::Status CheckHistogram(const ReducedGraph& graph) const;
  absl::Status CheckSample(const ReducedGraph& graph) const;

  JoinInput input_;
  double min_flow_;
  Sample sample_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_AUDIT_H_
