#include "engine/himag/incremental.h"

#include <algorithm>

#include "engine/himag/himag.h"
#include "engine/links.h"
#include "util/assert.h"
#include "util/status.h"

namespace himag {
namespace {

std::vector<uint32_t> VerticesByRank(const MethodChange& change) {
  std::vector<uint32_t> vertex_of;
  vertex_of.reserve(change.sorted.size());
  for (const uint32_t node : change.sorted)
    vertex_of.push_back(change.links.VertexOf(node));
  return vertex_of;
}

// The rows of the previous hierarchy whose vertices are `out_of_reach` of the
// growth.
std::vector<UntouchedRow> RowsToKeep(const MethodChange& change,
                                     std::span<const uint32_t> vertex_of,
                                     std::span<const uint8_t> out_of_reach) {
  std::vector<UntouchedRow> rows;
  const Hierarchy& before = change.before;
  for (size_t row = 0; row < before.nodes.size(); ++row) {
    const uint32_t rank = change.ranks[before.nodes[row]];
    const uint32_t vertex = rank == kNone ? kNone : vertex_of[rank];
    if (vertex == kNone || out_of_reach[vertex] == 0) continue;
    rows.push_back({vertex, before.strengths[row], before.bonds[row]});
  }
  return rows;
}

absl::StatusOr<HimagOutput> RunWithinLimits(const HimagInput& input,
                                            const HimagOptions& options,
                                            const Context& context) {
  const size_t edges = input.graph.edges.size();
  RETURN_IF_ERROR(context.CheckEdges(edges, edges * kPeakBytesPerEdge));
  return RunHimag(input, options, context);
}

// Runs on all edges of the vertices that have grown, and on the old `essential`
// edges between the others. Makes `essential` those of the new graph.
absl::StatusOr<MethodUpdate> RunOnGrowth(const MethodChange& change,
                                         HimagInput input,
                                         const HimagOptions& options,
                                         EdgeList& essential,
                                         const Context& context) {
  ASSIGN_OR_RETURN(Links::Growth growth,
                   change.links.TakeGrowth(options.min_flow));
  const auto has_touched_end = [&](const Edge& edge) {
    return (growth.touched[edge.a] | growth.touched[edge.b]) != 0;
  };
  // Components that no growth reaches keep their rows. But an old node that has
  // changed may have left the vertex of its row, and `stop_fraction` counts all
  // nodes with an edge.
  const std::vector<uint8_t> out_of_reach =
      !change.old_nodes_changed && options.stop_fraction == 1
          ? FindUntouched(essential, growth.edges, growth.touched)
          : std::vector<uint8_t>(growth.touched.size());
  const std::vector<UntouchedRow> kept_rows =
      RowsToKeep(change, input.vertex_of, out_of_reach);
  // Only the edges of those components stay in `essential` during the run.
  std::erase_if(essential, [&](const Edge& edge) {
    if (out_of_reach[edge.a] != 0) return false;
    if (!has_touched_end(edge)) growth.edges.push_back(edge);
    return true;
  });

  input.graph.edges = growth.edges;
  input.all_edges = change.links.shape().all_edges;
  input.untouched_rows = kept_rows;
  ASSIGN_OR_RETURN(HimagOutput output,
                   RunWithinLimits(input, options, context));
  Append(output.essential_edges, essential);
  // Those without a touched end were essential before.
  std::erase_if(output.essential_edges, std::not_fn(has_touched_end));
  return MethodUpdate{.hierarchy = std::move(output.hierarchy),
                      .incremental = true,
                      .touched_edges = growth.edges.size(),
                      .new_edges = std::move(output.essential_edges)};
}

}  // namespace

absl::StatusOr<MethodUpdate> UpdateHimag(const MethodChange& change,
                                         const Parameters& values,
                                         MethodState& state,
                                         const Context& context) {
  const Links::Shape shape = change.links.shape();
  ASSERT(shape.weight_floor);
  const HimagOptions options = HimagOptions::From(values);
  const std::vector<uint32_t> vertex_of = VerticesByRank(change);
  HimagInput input{.graph = {shape.twins},
                   .vertex_of = vertex_of,
                   .histogram = shape.histogram,
                   .essential_floor = shape.weight_floor};

  // Of all parameters, only `min_flow` decides which edges are essential.
  if (state.edges && state.edge_parameters.at("min_flow") == options.min_flow) {
    return RunOnGrowth(change, input, options, *state.edges, context);
  }
  state = {.edge_parameters = values};
  EdgeList buffer;
  ASSIGN_OR_RETURN(input.graph.edges,
                   change.links.TakeAllEdges(options.min_flow, buffer));
  ASSIGN_OR_RETURN(HimagOutput output,
                   RunWithinLimits(input, options, context));
  state.edges = std::move(output.essential_edges);
  return MethodUpdate{.hierarchy = std::move(output.hierarchy),
                      .touched_edges = input.graph.edges.size()};
}

absl::StatusOr<MethodUpdate> RunOnAllEdges(const MethodChange& change,
                                           const Parameters& values,
                                           MethodState& state,
                                           const Context& context) {
  state = {};
  const std::vector<uint32_t> vertex_of = VerticesByRank(change);
  HimagInput input{.graph = {change.links.shape().twins},
                   .vertex_of = vertex_of};
  EdgeList buffer;
  ASSIGN_OR_RETURN(input.graph.edges, change.links.TakePairs(buffer));
  ASSIGN_OR_RETURN(HimagOutput output,
                   RunWithinLimits(input, HimagOptions::From(values), context));
  return MethodUpdate{.hierarchy = std::move(output.hierarchy),
                      .touched_edges = input.graph.edges.size()};
}

}  // namespace himag
