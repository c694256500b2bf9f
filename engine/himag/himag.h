// HIMAG, Hierarchical Incremental Mode Analysis for Graphs. docs/himag.md
// defines its answer.

#ifndef HIMAG_ENGINE_HIMAG_HIMAG_H_
#define HIMAG_ENGINE_HIMAG_HIMAG_H_

#include <cstdint>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/graph.h"
#include "engine/hierarchy.h"
#include "engine/himag/untouched.h"
#include "engine/histogram.h"
#include "engine/method.h"

namespace himag {

struct HimagOptions {
  double min_flow = 1;
  double shave_rate = 0.05;
  uint32_t min_size = 2;
  double stop_fraction = 1;

  // `values` has passed CompleteParameters().
  static HimagOptions From(const Parameters& values);
};

struct HimagInput {
  // The whole graph, or edges that stand in for it: see essential.h.
  Graph graph;
  // The vertex of each node, or kNone. Nodes are numbered in the order of their
  // ids, which makes the order of the rows independent of arrival.
  std::span<const uint32_t> vertex_of;

  // The thresholds come from the weights of the whole graph. They are those of
  // `histogram` if it is set, as it must be where there are twins; else those
  // of `all_edges` if there are any; else those of `graph`.
  const Histogram* histogram = nullptr;
  std::span<const Edge> all_edges;

  // If set, the essential edges for this floor are returned too.
  std::optional<double> essential_floor;

  // The rows of the parts that `graph` leaves out. With any, `histogram` or
  // `all_edges` must be given, and `stop_fraction` must be 1.
  std::span<const UntouchedRow> untouched_rows;
};

struct HimagOutput {
  Hierarchy hierarchy;
  EdgeList essential_edges;
};

absl::StatusOr<HimagOutput> RunHimag(const HimagInput& input,
                                     const HimagOptions& options,
                                     const Context& context);

const Method& HimagMethod();

}  // namespace himag

#endif  // HIMAG_ENGINE_HIMAG_HIMAG_H_
