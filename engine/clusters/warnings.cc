#include "engine/clusters/warnings.h"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>

namespace himag {
namespace {

constexpr std::string_view kAskForVectors =
    "use --links vectors [field `links`]";

bool MostHaveVectors(const ResultShape& shape) {
  return 2 * shape.nodes_with_vectors > shape.nodes;
}

std::string GiantAdvice(const ResultShape& shape) {
  std::vector<std::string_view> steps;
  if (shape.words) {
    steps = {
        "leave out the words that most posts have (`similarity.ignored_tags`)"};
  } else if (shape.posts && !shape.vectors) {
    steps = {
        "leave out the tags that most posts have (`similarity.ignored_tags`)",
        "weigh tags by rarity (`similarity.tag_weights` SOURCE_RARITY)"};
  }
  if (shape.method != nullptr && !shape.method->advice_to_divide().empty())
    steps.push_back(shape.method->advice_to_divide());
  if (!shape.flat)
    steps.emplace_back(
        "select finer clusters (`selection.rule` RULE_LEAVES, "
        "`selection.max_size`)");
  if (steps.empty()) steps.emplace_back("try another method");
  return fmt::format("{}", fmt::join(steps, ", or "));
}

std::string BackgroundAdvice(const ResultShape& shape) {
  std::vector<std::string_view> steps;
  const Selection& selection = shape.selection;
  if (shape.clusters > 0 && selection.min_cohesion > 0) {
    steps.emplace_back("lower `selection.min_cohesion`");
  }
  if (shape.clusters > 0 && selection.max_size > 0) {
    steps.emplace_back("raise --max-size [field `selection.max_size`]");
  }
  if (shape.edges > 0 && shape.method != nullptr) {
    const std::string_view own = shape.method->advice_to_cover();
    steps.push_back(own.empty() ? "try other parameters or another method"
                                : own);
  }
  if (shape.posts && !shape.vectors && MostHaveVectors(shape))
    steps.push_back(kAskForVectors);
  if (shape.vectors) {
    if (shape.clusters > 0 && !selection.assign_background) {
      steps.emplace_back(
          "use --assign-background [field `selection.assign_background`]");
    }
    if (steps.empty()) steps.emplace_back("check that the posts have vectors");
  } else if (shape.words) {
    steps.emplace_back(
        "check with `himag inspect` that the captions have words in common "
        "(emoji, numbers, links and handles do not count)");
  } else if (shape.posts) {
    steps.emplace_back("check with `himag inspect` that the posts have tags");
    steps.emplace_back("if they have, lower `similarity.threshold`");
  }
  if (steps.empty()) steps.emplace_back("check that the graph has its edges");
  return fmt::format("{}", fmt::join(steps, ", or "));
}

std::string FewTagsAdvice(const ResultShape& shape) {
  if (MostHaveVectors(shape))
    return fmt::format("to link them by their vectors, {}", kAskForVectors);
  if (!shape.clustering_of_topics.empty()) {
    return fmt::format("for the topics of their words, use --clustering {}",
                       shape.clustering_of_topics);
  }
  if (shape.method != nullptr && shape.method->default_links() == "words") {
    return "to link them by their words, use --links words [field `links`]";
  }
  return "to find topics from their words, use --method topics [field "
         "`method`] or --preset marketing [field `preset`]";
}

// Whether the method has found too few topics, and not the selection kept few.
bool LacksTopics(const ResultShape& shape) {
  const Selection& selection = shape.selection;
  const bool keeps_all = selection.coverage == 1 && selection.min_cohesion == 0;
  return keeps_all && 10 * shape.selected_clusters < 9 * shape.wanted_topics;
}

}  // namespace

std::vector<std::string> Warnings(const ResultShape& shape) {
  std::vector<std::string> warnings;
  if (LacksTopics(shape)) {
    warnings.push_back(fmt::format(
        "`parameters.topics` asks for {}, but only {} could be found",
        shape.wanted_topics, shape.selected_clusters));
  }
  // In a smaller graph, one cluster or none is no surprise.
  constexpr uint64_t kFewestNodes = 20;
  if (shape.nodes < kFewestNodes) return warnings;
  const double covered = 1.0 * shape.selected_nodes / shape.nodes;
  const double largest = 1.0 * shape.largest_selected / shape.nodes;
  const double wanted = shape.selection.coverage;
  const std::string_view noun = shape.posts ? "posts" : "nodes";
  if (shape.wanted_topics != 1 && largest >= 0.3 && largest >= 0.8 * covered) {
    warnings.push_back(fmt::format(
        "one giant cluster holds {:.0f}% of the {}; to divide it, {}",
        100 * largest, noun, GiantAdvice(shape)));
  }
  const double assigned = 1.0 * shape.assigned_nodes / shape.nodes;
  if (covered + assigned < std::min(wanted, 0.05)) {
    warnings.push_back(fmt::format(
        "nearly all is background: {} of {} {} are in a selected cluster; {}",
        shape.selected_nodes, shape.nodes, noun, BackgroundAdvice(shape)));
  } else if (covered < wanted && wanted < 1) {
    warnings.push_back(fmt::format(
        "the clusters cover {:.1f}% of the {}, short of the {:g}% asked for; "
        "{}",
        100 * covered, noun, 100 * wanted, BackgroundAdvice(shape)));
  }
  if (2 * shape.untagged > shape.nodes) {
    const uint64_t tagged = shape.nodes - shape.untagged;
    warnings.push_back(fmt::format(
        "only {} of {} posts ({:.0f}%) have tags, and links by tags miss the "
        "rest; {}",
        tagged, shape.nodes, 100.0 * tagged / shape.nodes,
        FewTagsAdvice(shape)));
  }
  if (shape.vectors && shape.nodes_with_vectors < shape.nodes) {
    warnings.push_back(fmt::format(
        "{} of {} posts have no vector, so links by vectors leave them as "
        "background",
        shape.nodes - shape.nodes_with_vectors, shape.nodes));
  }
  return warnings;
}

}  // namespace himag
