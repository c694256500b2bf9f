#include "engine/topics/topics.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "engine/lambdacc/division.h"
#include "engine/nesting.h"
#include "engine/topics/levels.h"
#include "engine/topics/placement.h"
#include "engine/topics/search.h"
#include "engine/topics/vector_topics.h"
#include "util/status.h"

namespace himag {
namespace {

constexpr ParameterSpec kTopicParameters[] = {
    {"topics", "About how many topics to select. 0 chooses that from the data.",
     0, "a whole number from 0 to 1000000", IsWhole<0, 1'000'000>},
};

constexpr uint32_t kTopicLevel = 1;  // Below the themes.
constexpr int kMostWordThreads = 4;  // Each has a table of all terms.

// The share of each vertex's weight that stays within its topic.
std::vector<double> SharesWithin(const VoicedGraph& graph,
                                 const Partition& topics) {
  std::vector<double> shares = graph.WeightsWithin(topics);
  for (size_t vertex = 0; vertex < shares.size(); ++vertex) {
    const double degree = graph.degrees[vertex];
    if (degree > 0) shares[vertex] = std::min(1.0, shares[vertex] / degree);
  }
  return shares;
}

// Adds levels until no leaf has more than `max_size` vertices. The last of
// `levels` has the subtopics.
absl::Status DivideLargeLeaves(const MethodInput& input, const Context& context,
                               std::vector<Partition>& levels) {
  const Partition& topics = levels[kTopicLevel];
  const std::vector<uint32_t> sizes = GroupSizes(topics);
  Partition& subtopics = levels.back();
  // What subtopics leave of a topic that is too large becomes one more.
  const auto unused = static_cast<uint32_t>(GroupSizes(subtopics).size());
  for (size_t vertex = 0; vertex < topics.size(); ++vertex) {
    const uint32_t topic = topics[vertex];
    if (topic == kNone || subtopics[vertex] != kNone) continue;
    if (sizes[topic] > input.max_size) subtopics[vertex] = unused + topic;
  }
  Partition leaves = subtopics;
  Renumber(leaves);
  ASSIGN_OR_RETURN(const std::vector<Partition> finer,
                   DivideLarge(input.graph.edges, NodeWeights::kDegree,
                               std::move(leaves), input.max_size, context));
  levels.insert(levels.end(), finer.begin() + 1, finer.end());
  return absl::OkStatus();
}

class Topics final : public Method {
 public:
  std::string_view name() const override { return "topics"; }

  std::string_view description() const override {
    return "What many different voices talk about: a tree of themes, topics "
           "and subtopics, at a level chosen from the data.";
  }

  std::span<const ParameterSpec> parameters() const override {
    return kTopicParameters;
  }
  std::string_view default_links() const override { return "words"; }
  std::string_view advice_to_divide() const override {
    return "ask for more with `parameters.topics`, or set `selection.max_size`";
  }

  uint64_t EstimateMemory(uint64_t nodes, uint64_t edges,
                          const Parameters& /*values*/) const override {
    // The network and two aggregates; and for each vertex its terms, its levels
    // and the topics that it is tried in.
    return uint64_t{3} * 24 * edges + 600 * nodes;
  }

  absl::StatusOr<MethodOutput> Run(const MethodInput& input,
                                   const Parameters& values,
                                   const Context& context) const override {
    ASSIGN_OR_RETURN(const TopicPlacement before, DecodePlacement(input));
    std::optional<VertexTerms> terms;
    std::optional<VoicedGraph> graph;
    InParallel(
        context.threads, [&] { graph.emplace(input); },
        [&] { terms.emplace(input); });
    const Corpus corpus = {graph->network, *terms, graph->voices,
                           std::min(context.threads, kMostWordThreads)};
    const auto wanted = static_cast<uint32_t>(values.at("topics"));
    ASSIGN_OR_RETURN(const FoundTopics found,
                     IsOfVectors(input)
                         ? FindVectorTopics(*graph, before, wanted, context)
                         : FindTopics(*graph, corpus, before, wanted, context));
    ASSIGN_OR_RETURN(
        const Partition themes,
        FindThemes(graph->network, found.shown, before.themes, context));

    std::vector<Partition> levels = {
        themes, found.shown,
        FindSubtopics(found.shown, found.groups, graph->voices)};
    const std::vector<double> strengths = SharesWithin(*graph, found.shown);
    graph.reset();  // DivideLargeLeaves() makes networks of its own.
    if (input.max_size > 0) {
      RETURN_IF_ERROR(DivideLargeLeaves(input, context, levels));
    }
    return MethodOutput{
        Nest(ClustersOfPartitions(levels, kTopicLevel), strengths),
        EncodePlacement(input, {.groups = found.groups,
                                .topics = found.topics,
                                .themes = themes,
                                .unreviewed = found.unreviewed})};
  }
};

}  // namespace

const Method& TopicsMethod() {
  static const Topics method;
  return method;
}

}  // namespace himag
