// Learning a setting from an example, and local clusters.

#include <algorithm>
#include <cmath>
#include <tuple>

#include "engine/himag/himag.h"
#include "engine/himag/learning.h"
#include "engine/lambdacc/lambdacc.h"
#include "engine/lambdacc/learning.h"
#include "engine/lambdacc/local.h"
#include "engine/similarity/neighborhoods.h"
#include "server/graphs/study.h"
#include "server/rpc/handlers.h"
#include "server/rpc/scoring.h"

namespace himag::rpc {
namespace {

// One call of Learn.
struct Lesson {
  const v1::LearnRequest& request;
  const Context& context;
  const Method& method;
  Parameters parameters;
  Selection selection;
  Study& study;
  std::span<const Edge> edges;
  const Example& example;

  // Scores what a rebuild with the present parameters would select.
  absl::StatusOr<PairScores> Score(bool& empty) const {
    const std::vector<uint32_t> twins(study.size(), 1);
    ASSIGN_OR_RETURN(
        MethodOutput output,
        method.Run({.graph = {twins, edges}, .max_size = selection.max_size},
                   parameters, context));
    empty = output.hierarchy.clusters.empty();
    if (selection != Selection()) {
      RETURN_IF_ERROR(study.SetCohesion(context, output.hierarchy));
      Select(selection, study.size(), output.hierarchy);
    }
    return example.links().Score(
        example.Restrict(SelectedPartition(output.hierarchy, study.size())));
  }
};

absl::Status LearnLambdaFrom(Lesson& lesson, v1::LearnResponse& response) {
  const Partition& classes = lesson.example.links().classes();
  if (classes.empty()) {
    return InvalidArgument("lambdacc learns from classes, not from links");
  }
  const std::vector<Edge> edges = lesson.example.Restrict(lesson.edges);
  const NodeWeights weights = NodeWeightsOf(lesson.parameters);
  const Objective objective(edges, classes.size(), weights);
  // Degrees grow with the graph, so a λ from a part of it is carried over as a
  // multiple of the neutral one.
  double scale = 1;
  if (weights == NodeWeights::kDegree && edges.size() < lesson.edges.size()) {
    const Objective whole(lesson.edges, lesson.study.size(), weights);
    scale = whole.NeutralLambda() / objective.NeutralLambda();
  }
  double& lambda = lesson.parameters["lambda"];
  LearningOptions options;
  if (lesson.request.parameters().contains("lambda")) {
    options.lambda = lambda > 0 ? lambda / scale : objective.NeutralLambda();
  }
  if (lesson.request.heuristic()) options.primal_dual_steps = 0;
  ASSIGN_OR_RETURN(const LearntLambda learnt,
                   LearnLambda(objective, classes, options, lesson.context));
  lambda = std::min(1.0, learnt.fit.resolution * scale);
  response.set_parameter("lambda");
  response.set_fitness(learnt.fit.fitness);
  response.set_heuristic(learnt.heuristic);
  return absl::OkStatus();
}

absl::Status LearnMinFlowFrom(Lesson& lesson, v1::LearnResponse& response) {
  response.set_parameter("min_flow");
  if (lesson.request.parameters().contains("min_flow")) return absl::OkStatus();
  double& min_flow = lesson.parameters["min_flow"];
  ASSIGN_OR_RETURN(const LearntMinFlow learnt,
                   LearnMinFlow([&](double value, bool& empty) {
                     min_flow = value;
                     return lesson.Score(empty);
                   }));
  min_flow = learnt.best;
  for (const auto& [value, scores] : learnt.trials) {
    v1::LearnResponse::Trial& trial = *response.add_trials();
    trial.set_value(value);
    FillScores(scores, *trial.mutable_scores());
  }
  return absl::OkStatus();
}

absl::Status LearnSetting(const Call& call, const v1::LearnRequest& request,
                          const Context& context, v1::LearnResponse& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.clustering(), kClusteringPattern));
  const storage::Recipe& recipe = target.clustering->record.recipe();
  ASSIGN_OR_RETURN(const Method* method,
                   FindMethod(request.method().empty() ? recipe.method()
                                                       : request.method()));
  const bool is_himag = method == &HimagMethod();
  if (!is_himag && method != &LambdaCcMethod()) {
    return InvalidArgument(
        "method {} has nothing to learn; use himag or lambdacc",
        method->name());
  }
  Parameters parameters(request.parameters().begin(),
                        request.parameters().end());
  if (method->name() == recipe.method()) parameters.merge(ParametersOf(recipe));
  ASSIGN_OR_RETURN(parameters, CompleteParameters(*method, parameters));

  ASSIGN_OR_RETURN(Study study, Study::OfNewest(*target.graph));
  int64_t unknown = 0;
  ASSIGN_OR_RETURN(const LabelSet labels,
                   ResolveLabels(call, target, study.nodes(), "labels",
                                 request.labels(), unknown));
  const Example example(labels, study.ranks(), study.size());
  if (example.links().count() == 0) {
    return InvalidArgument("labels: no two nodes of the graph belong together");
  }
  ASSIGN_OR_RETURN(std::span<const Edge> edges, study.Edges(context));
  if (edges.empty()) return FailedPrecondition("the graph has no edges");
  EdgeList weighted;
  if (is_himag && !study.weighted()) {  // Once, and not in every trial.
    const std::vector<uint32_t> twins(study.size(), 1);
    ASSIGN_OR_RETURN(weighted, WeighByNeighborhoods({twins, edges}, context));
    edges = weighted;
  }

  Lesson lesson = {request, context, *method, parameters, SelectionOf(recipe),
                   study,   edges,   example};
  RETURN_IF_ERROR(is_himag ? LearnMinFlowFrom(lesson, response)
                           : LearnLambdaFrom(lesson, response));
  bool empty = false;
  ASSIGN_OR_RETURN(const PairScores scores, lesson.Score(empty));
  FillScores(scores, *response.mutable_scores());
  response.set_method(std::string(method->name()));
  response.mutable_parameters()->insert(lesson.parameters.begin(),
                                        lesson.parameters.end());
  response.set_unknown_id_count(unknown);
  return absl::OkStatus();
}

absl::Status Check(const v1::FindLocalClusterRequest& request) {
  if (request.ids().empty()) return InvalidArgument("give a reference node");
  if (request.has_example_cut() != request.has_example_volume() ||
      request.has_alpha() + request.has_example_cut() +
              !request.example_ids().empty() !=
          1) {
    return InvalidArgument(
        "give one of these: alpha, an example's nodes, or its cut and volume");
  }
  const std::tuple<std::string_view, bool, double> positives[] = {
      {"alpha", request.has_alpha(), request.alpha()},
      {"epsilon", request.has_epsilon(), request.epsilon()},
      {"example_volume", request.has_example_volume(),
       request.example_volume()}};
  for (const auto& [name, given, value] : positives) {
    if (!given || (value > 0 && std::isfinite(value))) continue;
    return InvalidArgument("{} is {}, but must be positive", name, value);
  }
  if (!(request.example_cut() >= 0 &&
        request.example_cut() <= request.example_volume())) {
    return InvalidArgument(
        "example_cut is {}, but must be from 0 to its volume",
        request.example_cut());
  }
  if (request.region_size() >= 0) return absl::OkStatus();
  return InvalidArgument("region_size cannot be negative");
}

// Ascending, without repeats.
absl::StatusOr<std::vector<uint32_t>> VerticesOf(
    const google::protobuf::RepeatedPtrField<std::string>& ids,
    const Study& study) {
  std::vector<uint32_t> vertices;
  for (const std::string& id : ids) {
    const uint32_t node = study.nodes().Find(id);
    if (node == kNone) return NotFound("the graph has no node {}", Quoted(id));
    vertices.push_back(study.ranks()[node]);
  }
  std::ranges::sort(vertices);
  vertices.erase(std::ranges::unique(vertices).begin(), vertices.end());
  return vertices;
}

absl::Status CutLocally(const Call& call,
                        const v1::FindLocalClusterRequest& request,
                        const Context& context, v1::LocalCluster& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph(), kGraphPattern));
  ASSIGN_OR_RETURN(Study study, Study::OfNewest(*target.graph));
  ASSIGN_OR_RETURN(const auto seeds, VerticesOf(request.ids(), study));
  ASSIGN_OR_RETURN(auto members, VerticesOf(request.example_ids(), study));
  ASSIGN_OR_RETURN(const auto edges, study.Edges(context));
  const Network network(edges, study.size());
  const std::vector<uint32_t> region = GrowRegion(
      network, seeds, std::min<int64_t>(request.region_size(), study.size()));
  const LocalProblem problem = {
      network, region, request.has_epsilon() ? request.epsilon() : INFINITY};

  response.set_alpha(request.alpha());
  if (!request.has_alpha()) {
    const LocalCluster example =
        members.empty() ? LocalCluster{.cut = request.example_cut(),
                                       .volume = request.example_volume()}
                        : MeasureCluster(network, std::move(members));
    ASSIGN_OR_RETURN(const Fit fit,
                     LearnAlpha(problem, example.cut, example.volume, context));
    response.set_alpha(fit.resolution);
    response.set_fitness(fit.fitness);
  }
  ASSIGN_OR_RETURN(const LocalCluster cluster,
                   himag::FindLocalCluster(problem, response.alpha(), context));
  for (const uint32_t vertex : cluster.members) {
    response.add_ids(std::string(study.nodes().ids()[study.sorted()[vertex]]));
  }
  response.set_cut(cluster.cut);
  response.set_volume(cluster.volume);
  response.set_region_size(region.size());
  return absl::OkStatus();
}

}  // namespace

absl::Status Learn(const Call& call, Receiver<v1::LearnRequest> receive,
                   v1::LearnResponse& response) {
  ASSIGN_OR_RETURN(const auto request, ReceiveAll(receive));
  return Compute(call, [&](const Context& context) {
    return LearnSetting(call, request, context, response);
  });
}

absl::Status FindLocalCluster(const Call& call,
                              const v1::FindLocalClusterRequest& request,
                              v1::LocalCluster& response) {
  RETURN_IF_ERROR(Check(request));
  return Compute(call, [&](const Context& context) {
    return CutLocally(call, request, context, response);
  });
}

absl::Status ReadLocalCluster(const Call& call,
                              const v1::FindLocalClusterRequest& request,
                              Sender<v1::LocalCluster> send) {
  // A caller without access to the graph does not wait for a turn to compute.
  RETURN_IF_ERROR(call.Find(request.graph(), kGraphPattern).status());
  v1::LocalCluster message;
  RETURN_IF_ERROR(FindLocalCluster(call, request, message));
  google::protobuf::RepeatedPtrField<std::string> ids;
  ids.Swap(message.mutable_ids());
  size_t bytes = 0;
  for (std::string& id : ids) {
    if (bytes >= kMessageBytes) {
      RETURN_IF_ERROR(send(message));
      message.clear_ids();
      bytes = 0;
    }
    bytes += id.size() + 3;
    message.add_ids(std::move(id));
  }
  return send(message);
}

}  // namespace himag::rpc
