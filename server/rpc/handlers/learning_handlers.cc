// Learning a setting from an example, and local clusters.

#include <cmath>
#include <tuple>

#include "server/queries/learning.h"
#include "server/queries/local_cluster.h"
#include "server/rpc/messages/scoring.h"
#include "server/rpc/rpc_table.h"

namespace himag::rpc {
namespace {

absl::Status LearnSetting(const Call& call, const v1::LearnRequest& request,
                          const Context& context, v1::LearnResponse& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.clustering(), kClusteringPattern));
  const storage::ClusteringSettings& settings =
      target.clustering->record.settings();
  ASSIGN_OR_RETURN(const Method* method,
                   FindMethod(request.method().empty() ? settings.method()
                                                       : request.method()));
  const std::string parameter(method->learnt_parameter());
  if (parameter.empty()) {
    return InvalidArgument(
        "method {} has nothing to learn; use himag or lambdacc",
        method->name());
  }
  Parameters parameters(request.parameters().begin(),
                        request.parameters().end());
  if (method->name() == settings.method())
    parameters.merge(ParametersOf(settings));
  ASSIGN_OR_RETURN(parameters, CompleteParameters(*method, parameters));

  // The links are those that the clustering would have with this method.
  storage::ClusteringRecord clustering = target.clustering->record;
  RETURN_IF_ERROR(SetLinksOf(*clustering.mutable_settings(),
                             clustering.asked_links(), *method));
  RETURN_IF_ERROR(CheckLinks(target.state->record, clustering));
  ASSIGN_OR_RETURN(ScoringGraph prepared,
                   ScoringGraph::OfNewest(*target.graph, clustering));
  int64_t unknown = 0;
  ASSIGN_OR_RETURN(const LabelSet labels,
                   ResolveLabels(call, target, prepared.nodes(), "labels",
                                 request.labels(), unknown));
  const LearningTask task = {*method, parameters, SelectionOf(settings),
                             request.parameters().contains(parameter),
                             request.heuristic()};
  ASSIGN_OR_RETURN(const Learnt learnt,
                   LearnParameter(task, labels, prepared, context));
  response.set_method(std::string(method->name()));
  response.set_parameter(parameter);
  response.mutable_parameters()->insert(learnt.parameters.begin(),
                                        learnt.parameters.end());
  if (learnt.outcome.fitness) response.set_fitness(*learnt.outcome.fitness);
  response.set_heuristic(learnt.outcome.heuristic);
  for (const auto& [value, scores] : learnt.outcome.trials) {
    v1::LearnResponse::Trial& trial = *response.add_trials();
    trial.set_value(value);
    FillScores(scores, *trial.mutable_scores());
  }
  FillScores(learnt.scores, *response.mutable_scores());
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

absl::Status CutLocally(const Call& call,
                        const v1::FindLocalClusterRequest& request,
                        const Context& context, v1::LocalCluster& response) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph(), kGraphPattern));
  ASSIGN_OR_RETURN(ScoringGraph prepared,
                   ScoringGraph::OfNewest(*target.graph));
  LocalTask task = {
      .ids = {request.ids().begin(), request.ids().end()},
      .region_size = request.region_size(),
      .epsilon = request.has_epsilon() ? request.epsilon() : INFINITY,
      .example_ids = {request.example_ids().begin(),
                      request.example_ids().end()},
      .example_cut = request.example_cut(),
      .example_volume = request.example_volume()};
  if (request.has_alpha()) task.alpha = request.alpha();
  ASSIGN_OR_RETURN(const LocalResult result,
                   ClusterAround(task, prepared, context));
  for (const uint32_t vertex : result.cluster.members) {
    response.add_ids(
        std::string(prepared.nodes().ids()[prepared.sorted()[vertex]]));
  }
  response.set_alpha(result.fit.resolution);
  if (!task.alpha) response.set_fitness(result.fit.fitness);
  response.set_cut(result.cluster.cut);
  response.set_volume(result.cluster.volume);
  response.set_region_size(result.region_size);
  return absl::OkStatus();
}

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

}  // namespace

void AddLearningHandlers(RpcTable& table) {
  table.Add(kScoreService, "Learn", Access::kRead, Learn);
  table.Add(kScoreService, "FindLocalCluster", Access::kRead, FindLocalCluster);
  table.Add(kScoreService, "ReadLocalCluster", Access::kRead, ReadLocalCluster);
}

}  // namespace himag::rpc
