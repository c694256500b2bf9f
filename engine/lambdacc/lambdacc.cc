#include "engine/lambdacc/lambdacc.h"

#include <cmath>
#include <cstring>

#include "absl/container/flat_hash_map.h"
#include "engine/lambdacc/division.h"
#include "engine/lambdacc/learning.h"
#include "engine/lambdacc/leiden.h"
#include "engine/learning.h"
#include "engine/nesting.h"
#include "util/status.h"

namespace himag {
namespace {

constexpr ParameterSpec kParameters[] = {
    {"lambda",
     "The resolution: higher gives smaller, denser clusters. 0 chooses it "
     "from the graph, which with degree weights gives modularity.",
     0, "from 0 to 1", IsShare},
    {"degree_weights",
     "1 weighs each node by its degree, as modularity does. 0 weighs all "
     "alike, so that lambda is the least mean weight within a cluster.",
     1, "0 or 1", IsSwitch},
    {"min_size", "Smaller clusters are background.", 2,
     "a whole number from 2 to 1000000000", IsWhole<2, 1'000'000'000>},
};

// The model is one of these for each vertex, little-endian.
struct Placement {
  uint32_t key;
  uint32_t cluster;
};

std::string EncodeModel(std::span<const uint32_t> keys,
                        const Partition& clusters) {
  std::string model;
  for (size_t vertex = 0; vertex < keys.size(); ++vertex) {
    const Placement placement = {keys[vertex], clusters[vertex]};
    model.append(reinterpret_cast<const char*>(&placement), sizeof placement);
  }
  return model;
}

// The previous clusters of the vertices. New vertices are alone.
absl::StatusOr<Partition> DecodeModel(const MethodInput& input) {
  const size_t count = input.model.size() / sizeof(Placement);
  bool damaged = input.model.size() % sizeof(Placement) != 0;
  absl::flat_hash_map<uint32_t, uint32_t> by_key(count);
  for (size_t i = 0; i < count; ++i) {
    Placement placement;
    std::memcpy(&placement, &input.model[i * sizeof placement],
                sizeof placement);
    damaged |= placement.cluster >= count;
    by_key[placement.key] = placement.cluster;
  }
  if (damaged)
    return DataLoss(
        "the stored lambdacc model is damaged; refresh with `rebuild`");
  Partition clusters(input.graph.size(), kNone);
  for (size_t vertex = 0; vertex < input.keys.size(); ++vertex) {
    const auto found = by_key.find(input.keys[vertex]);
    if (found != by_key.end()) clusters[vertex] = found->second;
  }
  return clusters;
}

// The share of each node's weight that stays within its cluster.
std::vector<double> Strengths(const Network& network,
                              const Partition& clusters) {
  std::vector<double> strengths(network.size());
  for (uint32_t node = 0; node < network.size(); ++node) {
    double degree = 0;
    network.ForEachNeighbor(node, [&](uint32_t other, double weight) {
      degree += weight;
      if (clusters[other] == clusters[node]) strengths[node] += weight;
    });
    if (degree > 0) strengths[node] /= degree;
  }
  return strengths;
}

// Makes background of the clusters that have fewer than `min_size` nodes.
void DropSmall(double min_size, Partition& clusters) {
  const std::vector<uint32_t> sizes = GroupSizes(clusters);
  for (uint32_t& cluster : clusters) {
    if (sizes[cluster] < min_size) cluster = kNone;
  }
}

class LambdaCc final : public Method {
 public:
  std::string_view name() const override { return "lambdacc"; }

  std::string_view description() const override {
    return "One flat clustering at a chosen resolution, by the Leiden "
           "algorithm. Covers modularity and the constant Potts model.";
  }

  std::span<const ParameterSpec> parameters() const override {
    return kParameters;
  }
  std::string_view advice_to_divide() const override {
    return "raise `parameters.lambda`, or set `selection.max_size`";
  }
  std::string_view advice_to_cover() const override {
    return "lower `parameters.lambda` or `parameters.min_size`";
  }

  uint64_t EstimateMemory(uint64_t nodes, uint64_t edges,
                          const Parameters& /*values*/) const override {
    // The network and two aggregates, at 12 bytes for each end of an edge.
    return 3 * 24 * edges + 200 * nodes;
  }

  absl::StatusOr<MethodOutput> Run(const MethodInput& input,
                                   const Parameters& values,
                                   const Context& context) const override {
    ASSIGN_OR_RETURN(Partition clusters, DecodeModel(input));
    const Objective objective(input.graph.edges, input.graph.size(),
                              NodeWeightsOf(values));
    const double given = values.at("lambda");
    const double lambda = given > 0 ? given : objective.NeutralLambda();
    ASSIGN_OR_RETURN(clusters,
                     Leiden(objective, lambda, std::move(clusters), context));

    ASSIGN_OR_RETURN(std::vector<Partition> levels,
                     DivideLarge(input.graph.edges, NodeWeightsOf(values),
                                 clusters, input.max_size, context));
    const std::vector<double> strengths =
        Strengths(objective.network(), levels.back());
    for (Partition& level : levels) DropSmall(values.at("min_size"), level);
    return MethodOutput{Nest(ClustersOfPartitions(levels, 0), strengths),
                        EncodeModel(input.keys, clusters)};
  }

  std::string_view learnt_parameter() const override { return "lambda"; }
  absl::Status Learn(const LearningInput& input, Parameters& values,
                     LearningOutcome& outcome) const override {
    const Partition& classes = input.example.links().classes();
    if (classes.empty()) {
      return InvalidArgument("lambdacc learns from classes, not from links");
    }
    const Graph& graph = input.graph.graph;
    const std::vector<Edge> edges = input.example.Restrict(graph.edges);
    const NodeWeights weights = NodeWeightsOf(values);
    const Objective objective(edges, classes.size(), weights);
    // Degrees grow with the graph, so a λ from a part of it is carried over as
    // a multiple of the neutral one.
    double scale = 1;
    if (weights == NodeWeights::kDegree && edges.size() < graph.edges.size()) {
      const Objective whole(graph.edges, graph.size(), weights);
      scale = whole.NeutralLambda() / objective.NeutralLambda();
    }
    double& lambda = values["lambda"];
    LearningOptions options;
    if (input.fixed) {
      options.lambda = lambda > 0 ? lambda / scale : objective.NeutralLambda();
    }
    if (input.heuristic) options.primal_dual_steps = 0;
    ASSIGN_OR_RETURN(const LearntLambda learnt,
                     LearnLambda(objective, classes, options, input.context));
    lambda = std::min(1.0, learnt.fit.resolution * scale);
    outcome = {learnt.fit.fitness, learnt.heuristic};
    return absl::OkStatus();
  }
};

}  // namespace

const Method& LambdaCcMethod() {
  static const LambdaCc method;
  return method;
}

NodeWeights NodeWeightsOf(const Parameters& values) {
  return values.at("degree_weights") == 1 ? NodeWeights::kDegree
                                          : NodeWeights::kUnit;
}

}  // namespace himag
