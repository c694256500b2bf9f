#include "engine/ksc/ksc.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "engine/adjacency.h"
#include "engine/ksc/furs.h"
#include "engine/ksc/greedy.h"
#include "engine/ksc/levels.h"
#include "engine/ksc/model.h"
#include "engine/nesting.h"
#include "engine/scores/structure.h"
#include "util/status.h"

namespace himag {
namespace ksc {
namespace {

constexpr double kGreatestDistance = 2;
constexpr size_t kLeastSample = 50;

constexpr ParameterSpec kParameters[] = {
    {"eigenvectors", "The most dimensions in which nodes are compared.", 100,
     "a whole number from 1 to 500", IsWhole<1, 500>},
    {"sample_fraction",
     "The share of the nodes that trains the model. As many again set its "
     "thresholds.",
     0.15, "above 0 and at most 0.5",
     [](double value) { return value > 0 && value <= 0.5; }},
    {"max_sample", "The most nodes in each of those two samples.", 10'000,
     "a whole number from 50 to 100000", IsWhole<kLeastSample, 100'000>},
    {"first_threshold",
     "The cosine distance within which nodes form the finest level.", 0.15,
     "above 0 and below 1",
     [](double value) { return value > 0 && value < 1; }},
    {"max_step",
     "The most that the cosine distance grows from one level to the next.",
     0.05, "from 0.01 to 2",
     [](double value) { return value >= 0.01 && value <= 2; }},
};

size_t SampleSize(size_t vertices, const Parameters& values) {
  const double share =
      std::ceil(values.at("sample_fraction") * static_cast<double>(vertices));
  return std::clamp(static_cast<size_t>(share), kLeastSample,
                    static_cast<size_t>(values.at("max_sample")));
}

// A graph that is too small for two samples serves as both.
bool IsSampled(size_t vertices) { return vertices > 2 * kLeastSample; }

// The graph of `input`, with a loop at each vertex that has an edge. A loop is
// as heavy as the heaviest edge at its vertex.
Adjacency WithLoops(const MethodInput& input) {
  std::vector<Edge> edges(input.graph.edges.begin(), input.graph.edges.end());
  std::vector<double> heaviest(input.graph.size());
  for (const auto& [a, b, weight] : edges) {
    heaviest[a] = std::max(heaviest[a], weight);
    heaviest[b] = std::max(heaviest[b], weight);
  }
  for (uint32_t vertex = 0; vertex < heaviest.size(); ++vertex) {
    if (heaviest[vertex] > 0)
      edges.push_back({vertex, vertex, heaviest[vertex]});
  }
  return {input.graph.size(), edges};
}

// Trains `model`, all but its merges. `order` is from ByDegree().
absl::StatusOr<Projections> TrainAndProject(const Adjacency& graph,
                                            std::vector<uint32_t> order,
                                            const Parameters& values,
                                            Model& model,
                                            const Context& context) {
  const bool sampled = IsSampled(order.size());
  const size_t size = SampleSize(order.size(), values);
  const std::vector<uint32_t> training =
      sampled ? Furs(graph, order, size) : order;
  ASSIGN_OR_RETURN(
      model.kernel,
      Train(graph, training, static_cast<uint32_t>(values.at("eigenvectors")),
            context));
  ASSIGN_OR_RETURN(Projections projections,
                   Project(graph, model.kernel, context));

  std::vector<uint8_t> eligible = projections.placed;
  if (sampled) {
    for (const uint32_t vertex : training) eligible[vertex] = 0;
  }
  std::erase_if(order, [&](uint32_t vertex) { return eligible[vertex] == 0; });
  const std::vector<uint32_t> validation =
      sampled ? Furs(graph, order, size) : order;
  ASSIGN_OR_RETURN(std::vector<double> thresholds,
                   FindThresholds(projections.vectors.Gather(validation),
                                  values.at("first_threshold"), context));
  // The sample may be one cluster before the whole graph is.
  thresholds.push_back(kGreatestDistance);
  model.thresholds = FillGaps(thresholds, values.at("max_step"));
  return projections;
}

// The cosine between each vertex and the mean of its cluster in `finest`, not
// below 0. A vertex that is not placed is as typical as the rest of its
// cluster.
std::vector<double> Strengths(const Projections& projections,
                              const Partition& finest) {
  const Vectors means = projections.vectors.Means(finest);
  std::vector<double> strengths(finest.size(), 1);
  for (uint32_t vertex = 0; vertex < finest.size(); ++vertex) {
    const std::span<const float> mean = means[finest[vertex]];
    const double length = std::sqrt(Dot(mean, mean));
    if (length == 0) continue;
    strengths[vertex] =
        std::clamp(Dot(projections.vectors[vertex], mean) / length, 0.0, 1.0);
  }
  return strengths;
}

// What one model makes of a graph.
struct Result {
  MethodOutput output;
  double modularity = 0;  // Of the selected level.
};

// Clusters the graph with `model`, which is trained first unless `input` has a
// stored one. Selects the level of highest modularity; the coarsest, if there
// are several. `graph` has loops if the model has.
absl::StatusOr<Result> ClusterWith(Model model, const Adjacency& graph,
                                   const MethodInput& input,
                                   const Parameters& values,
                                   const Context& context) {
  const std::span<const Edge> edges = input.graph.edges;
  const std::vector<uint32_t> order = ByDegree(graph);
  const bool train = input.model.empty();
  ASSIGN_OR_RETURN(const Projections projections,
                   train ? TrainAndProject(graph, order, values, model, context)
                         : Project(graph, model.kernel, context));
  ASSIGN_OR_RETURN(model.merges,
                   MergeLevels(model, projections, order, context));
  const std::vector<Partition> levels =
      Flatten(model.merges, ConnectedComponents(graph.size(), edges));

  std::vector<double> scores(levels.size());
  RETURN_IF_ERROR(ParallelFor(
      context, "modularity", levels.size(), [&](size_t level, int /*worker*/) {
        scores[level] = Modularity(edges, levels[level]);
        return absl::OkStatus();
      }));
  const auto best = std::ranges::max_element(scores);
  MethodOutput output = {
      Nest(ClustersOfPartitions(levels, best - scores.begin()),
           Strengths(projections, levels.back())),
      std::string(input.model)};
  // A model without dimensions has learnt nothing, so the next refresh trains.
  if (train && model.kernel.dimensions() > 0)
    output.model = Encode(model, input.keys);
  return Result{std::move(output), *best};
}

class Ksc final : public Method {
 public:
  std::string_view name() const override { return "ksc"; }

  std::string_view description() const override {
    return "Nested communities from a spectral model of a sample. Later "
           "refreshes place new nodes with the same model, until a rebuild.";
  }

  std::span<const ParameterSpec> parameters() const override {
    return kParameters;
  }

  uint64_t EstimateMemory(uint64_t nodes, uint64_t edges,
                          const Parameters& values) const override {
    const auto dimensions = static_cast<uint64_t>(values.at("eigenvectors"));
    const auto levels = static_cast<uint64_t>(20 + 1 / values.at("max_step"));
    const uint64_t paired = std::min<uint64_t>(nodes, kMostMaxOrder);
    // A node has three vectors at once, and two numbers for each level.
    // The eigensolver keeps about eight doubles a dimension for each sample.
    return 2 * Adjacency::Bytes(nodes, edges) +
           nodes * (3 * sizeof(float) * dimensions + 8 * levels + 100) +
           SampleSize(nodes, values) * 8 * sizeof(double) * dimensions +
           paired * paired / 8;
  }

  absl::StatusOr<MethodOutput> Run(const MethodInput& input,
                                   const Parameters& values,
                                   const Context& context) const override {
    const std::span<const Edge> edges = input.graph.edges;
    RETURN_IF_ERROR(context.CheckMemory(
        "MH-KSC", EstimateMemory(input.graph.size(), edges.size(), values)));
    RETURN_IF_ERROR(LoadBlas());
    Model model;
    if (!input.model.empty()) {
      ASSIGN_OR_RETURN(model, Decode(input.model, input.keys));
    }
    const Adjacency graph =
        model.loops ? WithLoops(input) : Adjacency(input.graph.size(), edges);
    ASSIGN_OR_RETURN(Result result, ClusterWith(std::move(model), graph, input,
                                                values, context));
    if (!input.model.empty() || IsSampled(graph.LinkedVertices().size()))
      return std::move(result.output);

    // The paper's kernel sees only the neighbours that two vertices share, and
    // not the edge between them. In small groups that is too little: the end of
    // a bridge between triangles is as near to the far one as to its own. With
    // loops, the edge counts.
    ASSIGN_OR_RETURN(
        Result looped,
        ClusterWith({.loops = true}, WithLoops(input), input, values, context));
    // The paper's model stands unless it is clearly the worse.
    constexpr double kMargin = 0.05;
    const bool better = looped.modularity > result.modularity + kMargin;
    return std::move(better ? looped.output : result.output);
  }
};

}  // namespace
}  // namespace ksc

const Method& KscMethod() {
  static const ksc::Ksc method;
  return method;
}

}  // namespace himag
