#include "client/command/flags/added_clusterings.h"

#include <algorithm>

namespace himag::command {

void AddedClusterings::Plan(const v1::Preset& preset,
                            v1::UpdateClusteringRequest& given) {
  for (const v1::Clustering& settings : preset.added_clusterings()) {
    planned_.push_back({.settings = settings});
    auto& mask = *given.mutable_update_mask()->mutable_paths();
    if (given.clustering().method() == settings.method()) {
      given.mutable_clustering()->clear_method();
      mask.erase(std::ranges::find(mask, "method"));
    }
    const std::string& parameter = settings.method();
    if (!given.clustering().parameters().contains(parameter)) continue;

    Planned& planned = planned_.back();
    planned.has_given_parameter = true;
    (*planned.settings.mutable_parameters())[parameter] =
        given.clustering().parameters().at(parameter);
    given.mutable_clustering()->mutable_parameters()->erase(parameter);
    mask.erase(std::ranges::find(mask, "parameters." + parameter));
  }
}

absl::Status AddedClusterings::Apply(const Client& client, const Target& target,
                                     bool dry_run) {
  for (const Planned& planned : planned_) {
    const std::string name =
        client::ClusteringName(target.graph, planned.settings.name());
    const absl::StatusOr<v1::Clustering> existing = client.Call(
        &Clusterings::GetClustering, Named<v1::GetClusteringRequest>(name));
    if (absl::IsNotFound(existing.status())) {
      RETURN_IF_ERROR(Add(client, target, planned, dry_run));
    } else {
      RETURN_IF_ERROR(existing.status());
      RETURN_IF_ERROR(Change(client, *existing, planned, dry_run));
    }
  }
  return absl::OkStatus();
}

void AddedClusterings::Undo(const Client& client) const {
  for (const std::string& name : created_) {
    client
        .Call(&Clusterings::DeleteClustering,
              Named<v1::DeleteClusteringRequest>(name))
        .IgnoreError();
  }
  for (const v1::Clustering& before : changed_) {
    v1::UpdateClusteringRequest request;
    *request.mutable_clustering() = before;
    request.mutable_update_mask()->add_paths("parameters");
    client.Call(&Clusterings::UpdateClustering, request).IgnoreError();
  }
}

absl::Status AddedClusterings::Add(const Client& client, const Target& target,
                                   const Planned& planned, bool dry_run) {
  paths_.push_back("clusterings/" + planned.settings.name());
  if (dry_run) {
    // CreateClustering has no dry run, so the settings are tried on `target`.
    v1::UpdateClusteringRequest trial;
    *trial.mutable_clustering() = planned.settings;
    trial.mutable_clustering()->set_name(target.ClusteringName());
    trial.set_validate_only(true);
    return client.Call(&Clusterings::UpdateClustering, trial).status();
  }
  auto request = Below<v1::CreateClusteringRequest>(target.GraphName());
  request.set_clustering_id(planned.settings.name());
  *request.mutable_clustering() = planned.settings;
  request.mutable_clustering()->clear_name();
  ASSIGN_OR_RETURN(const v1::Clustering created,
                   client.Call(&Clusterings::CreateClustering, request));
  created_.push_back(created.name());
  return absl::OkStatus();
}

absl::Status AddedClusterings::Change(const Client& client,
                                      const v1::Clustering& existing,
                                      const Planned& planned, bool dry_run) {
  const v1::Clustering& settings = planned.settings;
  if (existing.method() != settings.method()) {
    Warn(fmt::format("the clustering {} exists, and keeps its method {}",
                     Quoted(settings.name()), existing.method()));
  }
  if (!planned.has_given_parameter) return absl::OkStatus();
  paths_.push_back("clusterings/" + settings.name());
  v1::UpdateClusteringRequest request;
  *request.mutable_clustering() = settings;
  request.mutable_clustering()->set_name(existing.name());
  request.mutable_update_mask()->add_paths("parameters." + settings.method());
  request.set_validate_only(dry_run);
  RETURN_IF_ERROR(
      client.Call(&Clusterings::UpdateClustering, request).status());
  if (!dry_run) changed_.push_back(existing);
  return absl::OkStatus();
}

}  // namespace himag::command
