// How many edges a join will find, from a sample of its probes.

#ifndef HIMAG_ENGINE_TAGS_ESTIMATE_H_
#define HIMAG_ENGINE_TAGS_ESTIMATE_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/links.h"
#include "engine/tags/join.h"

namespace himag {

// For linking all of `nodes` anew.
absl::StatusOr<LinkEstimate> EstimateLinks(const NodeLog& nodes,
                                           const SimilaritySettings& settings,
                                           const Context& context);

// Refuses, at a small part of its cost, a join of `probes` that is all but
// certain to outgrow the limits of `context`.
absl::Status CheckJoinFits(const JoinInput& input,
                           std::span<const uint32_t> probes,
                           const Dictionary& tags, const Context& context);

// The tags that the ends of `edges` share most often, commonest first.
std::vector<std::string> TagsBehind(std::span<const Edge> edges,
                                    const TagSets& sets,
                                    const Dictionary& tags);

// Adds to a refusal of too many edges what to do about it. Any other status is
// returned as it is.
absl::Status WithAdvice(const absl::Status& refusal,
                        std::span<const std::string> common_tags,
                        const SimilaritySettings& settings);
// The start of `message`, up to any advice of WithAdvice(), which names tags.
std::string_view WithoutAdvice(std::string_view message);

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_ESTIMATE_H_
