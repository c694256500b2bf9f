#include "engine/topics/levels.h"

#include <vector>

#include "engine/lambdacc/leiden.h"
#include "engine/topics/merging.h"
#include "engine/topics/placement.h"
#include "util/status.h"

namespace himag {

absl::StatusOr<Partition> FindThemes(const Network& network,
                                     const Partition& topics,
                                     const Partition& old_themes,
                                     const Context& context) {
  const GroupGraph graph(network, topics, context.threads);
  const auto count = static_cast<uint32_t>(graph.groups.size());
  std::vector<Edge> edges;
  for (uint32_t topic = 0; topic < count; ++topic) {
    for (const auto& [other, weight] : graph.groups[topic].links) {
      if (topic < other) edges.push_back({topic, other, weight});
    }
  }
  const Objective objective(edges, count, NodeWeights::kDegree);
  ASSIGN_OR_RETURN(const Partition themes_of_topics,
                   Leiden(objective, objective.NeutralLambda(),
                          Majorities(topics, old_themes), context));
  Partition themes = topics;
  for (uint32_t& theme : themes) {
    if (theme != kNone) theme = themes_of_topics[theme];
  }
  return themes;
}

Partition FindSubtopics(const Partition& topics, const Partition& groups,
                        const Voices& voices) {
  const Partition owners = Majorities(groups, topics);
  Partition parts(topics.size(), kNone);
  for (size_t vertex = 0; vertex < parts.size(); ++vertex) {
    const uint32_t group = groups[vertex];
    if (group == kNone || topics[vertex] == kNone) continue;
    if (owners[group] == topics[vertex]) parts[vertex] = group;
  }
  const std::vector<double> counts = voices.Count(parts);
  std::vector<uint32_t> parts_of_topics(GroupSizes(topics).size());
  for (size_t part = 0; part < counts.size(); ++part) {
    if (counts[part] >= kLeastVoices) ++parts_of_topics[owners[part]];
  }
  for (uint32_t& part : parts) {
    if (part == kNone) continue;
    if (counts[part] < kLeastVoices || parts_of_topics[owners[part]] < 2) {
      part = kNone;
    }
  }
  return parts;
}

}  // namespace himag
