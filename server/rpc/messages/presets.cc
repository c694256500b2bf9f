#include "server/rpc/messages/presets.h"

#include "engine/clusters/preset.h"
#include "server/rpc/messages/enums.h"
#include "util/status.h"

namespace himag::rpc {

std::vector<v1::Preset> Presets() {
  const Preset values = PrecisePreset();

  // It lists the paths that `precise` sets, and leaves their values unset.
  v1::Preset defaults;
  defaults.set_name("default");
  defaults.set_description("Puts back what another preset has set");
  defaults.add_graph_paths("similarity.threshold");
  defaults.add_graph_paths("similarity.regularizer");
  defaults.add_graph_paths("similarity.tag_weights");
  defaults.add_clustering_paths("method");
  for (const auto& [name, value] : values.parameters)
    defaults.add_clustering_paths("parameters." + name);
  defaults.add_clustering_paths("selection.rule");
  defaults.add_clustering_paths("selection.min_cohesion");

  v1::Preset precise = defaults;
  precise.set_name("precise");
  precise.set_description("Purer clusters of posts");
  v1::Similarity& similarity = *precise.mutable_graph()->mutable_similarity();
  similarity.set_threshold(values.similarity.threshold);
  similarity.set_regularizer(values.similarity.regularizer);
  similarity.mutable_tag_weights()->set_source(
      SourceOf(values.similarity.tag_weighting));
  v1::Clustering& clustering = *precise.mutable_clustering();
  clustering.mutable_parameters()->insert(values.parameters.begin(),
                                          values.parameters.end());
  clustering.mutable_selection()->set_rule(RuleOf(values.selection.rule));
  clustering.mutable_selection()->set_min_cohesion(
      values.selection.min_cohesion);

  v1::Preset marketing = precise;
  marketing.set_name("marketing");
  marketing.set_description(
      "As precise, for influencers, and a second clustering of topics");
  v1::Clustering& topics = *marketing.add_added_clusterings();
  topics.set_name("topics");
  topics.set_method("topics");
  return {defaults, precise, marketing};
}

absl::StatusOr<v1::Preset> FindPreset(std::string_view name) {
  if (name.empty()) return v1::Preset();
  for (const v1::Preset& preset : Presets()) {
    if (preset.name() == name) return preset;
  }
  return InvalidArgument("preset {} is unknown; ListMethods has the presets",
                         Quoted(name));
}

}  // namespace himag::rpc
