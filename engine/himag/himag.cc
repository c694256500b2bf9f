#include "engine/himag/himag.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "engine/himag/essential.h"
#include "engine/himag/forest.h"
#include "engine/himag/incremental.h"
#include "engine/himag/learning.h"
#include "engine/himag/neighborhoods.h"
#include "engine/himag/rows.h"
#include "engine/himag/thresholds.h"
#include "engine/himag/tree.h"
#include "engine/himag/weight_bins.h"
#include "engine/learning.h"
#include "engine/links.h"
#include "util/status.h"

namespace himag {
namespace {

uint64_t CountNodesWithEdges(const Graph& graph) {
  std::vector<uint8_t> has_edge(graph.size());
  for (const Edge& edge : graph.edges) has_edge[edge.a] = has_edge[edge.b] = 1;
  uint64_t count = 0;
  for (uint32_t v = 0; v < graph.size(); ++v)
    count += has_edge[v] * graph.twins[v];
  return count;
}

std::vector<double> ThresholdsOf(const HimagInput& input,
                                 const WeightBins& graph_weights,
                                 double shave_rate) {
  if (input.histogram != nullptr)
    return Thresholds(*input.histogram, shave_rate);
  if (input.all_edges.empty()) return Thresholds(graph_weights, shave_rate);
  return Thresholds(WeightBins(input.all_edges, 1), shave_rate);
}

constexpr HimagOptions kDefaults;
constexpr std::array<ParameterSpec, 4> kParameters = {{
    {"min_flow",
     "The flow that makes a node dense. Higher leaves more in the background.",
     kDefaults.min_flow, "at least 0.000001",
     [](double value) { return value >= 1e-6; }},
    {"shave_rate",
     "The share of edges shaved off from level to level. Lower gives more "
     "levels.",
     kDefaults.shave_rate, "at least 0.0001 and below 1",
     [](double value) { return value >= 1e-4 && value < 1; }},
    {"min_size", "The fewest nodes that make a cluster.", kDefaults.min_size,
     "a whole number from 2 to 1000000000", IsWhole<2, 1'000'000'000>},
    {"stop_fraction",
     "The coarsest level is the first to cluster this share of the nodes that "
     "have an edge.",
     kDefaults.stop_fraction, "above 0 and at most 1",
     [](double value) { return value > 0 && value <= 1; }},
}};

class Himag final : public Method {
 public:
  std::string_view name() const override { return "himag"; }
  std::string_view description() const override {
    return "Dense groups at every resolution, with the rest left as "
           "background. Exact and incremental.";
  }
  std::span<const ParameterSpec> parameters() const override {
    return kParameters;
  }
  std::string_view advice_to_divide() const override {
    return "change `parameters.min_flow`";
  }
  std::string_view advice_to_cover() const override {
    return "lower `parameters.min_flow` or `parameters.min_size`";
  }

  uint64_t EstimateMemory(uint64_t nodes, uint64_t edges,
                          const Parameters& /*values*/) const override {
    // The binned copy, and room for arcs and essential edges.
    return edges * 2 * sizeof(Edge) + nodes * 256;
  }

  absl::StatusOr<MethodOutput> Run(const MethodInput& input,
                                   const Parameters& values,
                                   const Context& context) const override {
    Graph graph = input.graph;
    EdgeList weighted;
    if (!input.weighted) {
      ASSIGN_OR_RETURN(weighted, WeighByNeighborhoods(graph, context));
      graph.edges = weighted;
    }
    std::vector<uint32_t> vertex_of(graph.size());
    std::iota(vertex_of.begin(), vertex_of.end(), 0);
    ASSIGN_OR_RETURN(
        HimagOutput output,
        RunHimag({graph, vertex_of}, HimagOptions::From(values), context));
    return MethodOutput{std::move(output.hierarchy)};
  }

  absl::StatusOr<MethodUpdate> Update(const MethodChange& change,
                                      const Parameters& values,
                                      MethodState& state,
                                      const Context& context) const override {
    const Links::Shape shape = change.links.shape();
    if (shape.weight_floor) return UpdateHimag(change, values, state, context);
    // Where edges can go or lose weight, no few of them stand in for the graph.
    return shape.of_neighbors ? RunOnAllEdges(change, values, state, context)
                              : Method::Update(change, values, state, context);
  }
  bool essential_edges_suffice() const override { return true; }

  std::string_view learnt_parameter() const override { return "min_flow"; }
  absl::Status Learn(const LearningInput& input, Parameters& values,
                     LearningOutcome& outcome) const override {
    if (input.fixed) return absl::OkStatus();
    MethodInput graph = input.graph;
    EdgeList weighted;
    if (!graph.weighted) {  // Once, and not in every trial.
      ASSIGN_OR_RETURN(weighted,
                       WeighByNeighborhoods(graph.graph, input.context));
      graph.graph.edges = weighted;
      graph.weighted = true;
    }
    ASSIGN_OR_RETURN(LearntMinFlow learnt,
                     LearnMinFlow([&](double min_flow, bool& empty) {
                       values["min_flow"] = min_flow;
                       return input.score(graph, values, empty);
                     }));
    values["min_flow"] = learnt.best;
    outcome.trials = std::move(learnt.trials);
    return absl::OkStatus();
  }
};

}  // namespace

HimagOptions HimagOptions::From(const Parameters& values) {
  return {values.at("min_flow"), values.at("shave_rate"),
          static_cast<uint32_t>(values.at("min_size")),
          values.at("stop_fraction")};
}

absl::StatusOr<HimagOutput> RunHimag(const HimagInput& input,
                                     const HimagOptions& options,
                                     const Context& context) {
  RETURN_IF_ERROR(context.Progress("ordering edges", 0));
  const WeightBins weights(input.graph.edges, context.threads);
  const EdgeList binned = weights.SortIntoBins();
  const BinnedGraph graph{{input.graph.twins, binned}, weights};

  absl::StatusOr<Forest> grown;
  std::vector<double> thresholds;
  std::vector<ForestEdge> untouched_forest;
  // Levels end with the first that has so many nodes.
  double enough_nodes = INFINITY;
  InParallel(
      context.threads,
      [&] { grown = GrowForest(graph, options.min_flow, context); },
      [&] {
        thresholds = ThresholdsOf(input, weights, options.shave_rate);
        untouched_forest = ForestOf(input.untouched_rows);
        if (options.stop_fraction < 1) {
          enough_nodes = options.stop_fraction * CountNodesWithEdges(graph);
        }
      });
  ASSIGN_OR_RETURN(Forest forest, std::move(grown));
  RETURN_IF_ERROR(context.Progress("building the tree", 0));
  for (const UntouchedRow& row : input.untouched_rows)
    forest.births[row.vertex] = row.birth;

  HimagOutput output;
  InParallel(
      context.threads,
      [&] {
        Hierarchy& tree = output.hierarchy;
        std::vector<ForestEdge> whole(forest.links.size() +
                                      untouched_forest.size());
        std::ranges::merge(forest.links, untouched_forest, whole.begin(),
                           std::greater(), &ForestEdge::bond,
                           &ForestEdge::bond);
        tree = ArrangeRows(input.vertex_of, forest.births, whole);
        tree.has_thresholds = true;
        tree.levels = KeepLevels(tree.bonds, thresholds, enough_nodes);
        tree.clusters = GrowTree(tree.bonds, tree.levels, options.min_size,
                                 options.shave_rate);
        SelectByStability(tree.clusters);
      },
      [&] {
        if (!input.essential_floor) return;
        output.essential_edges = EssentialEdges(graph, forest, options.min_flow,
                                                *input.essential_floor);
      });
  return output;
}

const Method& HimagMethod() {
  static const Himag method;
  return method;
}

}  // namespace himag
