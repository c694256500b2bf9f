#include "server/rpc/quality_settings.h"

#include "engine/hashtags.h"
#include "server/graphs/state.h"
#include "server/graphs/weighing.h"
#include "server/rpc/score_handlers.h"

namespace himag::rpc {
namespace {

static_assert(v1::TagWeights::SOURCE_GIVEN ==
                  static_cast<int>(TagWeighting::kGiven) &&
              v1::TagWeights::SOURCE_RARITY ==
                  static_cast<int>(TagWeighting::kRarity) &&
              v1::TagWeights::SOURCE_SPECIFICITY ==
                  static_cast<int>(TagWeighting::kSpecificity));
static_assert(int{v1::Selection::RULE_LEAVES} == Selection::kLeaves &&
              int{v1::Selection::RULE_COHESION} == Selection::kCohesion);

absl::Status CheckWeight(std::string_view what, double weight) {
  constexpr double kMost = SimilaritySettings::kMostTagWeight;
  if (weight >= 0 && weight <= kMost) return absl::OkStatus();
  return InvalidArgument("the weight of {} is {}, but must be from 0 to {}",
                         what, weight, kMost);
}

absl::Status SetGivenWeights(const v1::TagWeights& given,
                             SimilaritySettings& settings) {
  settings.default_tag_weight =
      given.has_default_weight() ? given.default_weight() : 1;
  RETURN_IF_ERROR(CheckWeight("other tags", settings.default_tag_weight));
  if (given.weights().empty()) {
    if (!settings.tag_weights.empty()) return absl::OkStatus();
    return InvalidArgument("tag_weights lists no tag");
  }
  settings.tag_weights.clear();
  for (const auto& [item, weight] : given.weights()) {
    const std::vector<std::string> tags = TagsOf({&item, 1}, "");
    if (tags.size() != 1) {
      return InvalidArgument("tag_weights has {}, which is not one tag",
                             Quoted(item));
    }
    RETURN_IF_ERROR(CheckWeight(Quoted(item), weight));
    if (settings.tag_weights.emplace(tags[0], weight).first->second != weight) {
      return InvalidArgument(
          "tag_weights has spellings of {} with different weights",
          Quoted(tags[0]));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status SetTagWeights(const v1::TagWeights& given,
                           SimilaritySettings& settings) {
  if (!v1::TagWeights::Source_IsValid(given.source())) {
    return InvalidArgument("tag_weights has the unknown source {}",
                           static_cast<int>(given.source()));
  }
  const auto weighting = static_cast<TagWeighting>(given.source());
  if (weighting != settings.tag_weighting)
    ForgetTagWeights(weighting, settings);
  if (weighting == TagWeighting::kGiven)
    return SetGivenWeights(given, settings);
  if (given.weights().empty()) return absl::OkStatus();
  return InvalidArgument("tag_weights lists weights, so needs SOURCE_GIVEN");
}

void FillTagWeights(const SimilaritySettings& settings, v1::TagWeights& out) {
  out.set_source(static_cast<v1::TagWeights::Source>(settings.tag_weighting));
  out.set_default_weight(settings.default_tag_weight);
  out.set_tag_count(settings.tag_weights.size());
  out.set_pending(settings.tag_weights_pending);
}

absl::Status SetSelection(std::string_view path, const v1::Selection& given,
                          storage::Recipe& recipe) {
  if (!v1::Selection::Rule_IsValid(given.rule())) {
    return InvalidArgument("selection has the unknown rule {}",
                           static_cast<int>(given.rule()));
  }
  if (given.max_size() < 0) {
    return InvalidArgument("max_size is {}, but cannot be negative",
                           given.max_size());
  }
  Selection selection = SelectionOf(recipe);
  bool known = false;
  const auto names = [&](std::string_view field) {
    const bool named = path == "selection" || path == field;
    known |= named;
    return named;
  };
  if (names("selection.rule")) {
    selection.rule = static_cast<Selection::Rule>(given.rule());
  }
  if (names("selection.max_size")) selection.max_size = given.max_size();
  if (names("selection.min_cohesion")) {
    selection.min_cohesion = given.min_cohesion();
  }
  if (names("selection.coverage")) {
    selection.coverage = given.has_coverage() ? given.coverage() : 1;
  }
  if (!known) {
    return InvalidArgument(
        "update_mask has {}, which is not a setting of the selection",
        Quoted(path));
  }
  RETURN_IF_ERROR(selection.Check());
  SetSelectionOf(recipe, selection);
  return absl::OkStatus();
}

void FillSelection(const storage::Recipe& recipe, v1::Selection& out) {
  const Selection selection = SelectionOf(recipe);
  out.set_rule(static_cast<v1::Selection::Rule>(selection.rule));
  out.set_max_size(selection.max_size);
  out.set_min_cohesion(selection.min_cohesion);
  out.set_coverage(selection.coverage);
}

void FillWarnings(const storage::SnapshotRecord& record, v1::Snapshot& out) {
  for (std::string& warning :
       Warnings({.nodes = record.node_count(),
                 .edges = record.edge_count(),
                 .clusters = record.cluster_count(),
                 .selected_nodes = record.selected_node_count(),
                 .largest_selected = record.largest_selected_size(),
                 .posts = record.has_links(),
                 .method = record.recipe().method(),
                 .selection = SelectionOf(record.recipe())})) {
    out.add_warnings(std::move(warning));
  }
}

absl::Status ReadTagWeights(const Call& call,
                            const v1::ReadTagWeightsRequest& request,
                            Sender<v1::ReadTagWeightsResponse> send) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph(), kGraphPattern));
  const SimilaritySettings& settings = *target.state->similarity;
  if (settings.tag_weights_pending) {
    return FailedPrecondition(
        "the tag weights are computed at the next refresh");
  }
  v1::ReadTagWeightsResponse part;
  size_t bytes = 0;
  for (const auto& [tag, weight] : settings.tag_weights) {
    part.add_tags(tag);
    part.add_weights(weight);
    bytes += tag.size() + 2 * sizeof weight;
    if (bytes < kMessageBytes) continue;
    RETURN_IF_ERROR(send(part));
    part.Clear();
    bytes = 0;
  }
  return bytes > 0 ? send(part) : absl::OkStatus();
}

absl::Status ResetTagWeights(const Call& call,
                             const v1::ResetTagWeightsRequest& request,
                             Empty& /*response*/) {
  ASSIGN_OR_RETURN(const Target target,
                   call.Find(request.graph(), kGraphPattern));
  return target.graph->Update([](Edit& edit) {
    SimilaritySettings settings = *edit.state.similarity;
    ForgetTagWeights(settings.tag_weighting, settings);
    if (!settings.tag_weights_pending) {
      return FailedPrecondition(
          "the graph computes no tag weights; set --tag-weights rarity or "
          "specificity");
    }
    SetSimilarity(std::move(settings), edit);
    return absl::OkStatus();
  });
}

}  // namespace himag::rpc
