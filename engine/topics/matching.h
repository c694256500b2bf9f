// The topic that a post which is not stored would get.

#ifndef HIMAG_ENGINE_TOPICS_MATCHING_H_
#define HIMAG_ENGINE_TOPICS_MATCHING_H_

#include <cstdint>
#include <map>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "engine/links.h"

namespace himag {

// The topic of a present node, or kNone for background.
using TopicOfNode = absl::FunctionRef<uint32_t(uint32_t node)>;

// Weighs the words of `post` as the method does, for each topic in `shares`,
// which has the share of the post's edge weight that goes to each, and to
// background as kNone. Returns kNone if background wins, or if the words say
// next to nothing. `indexes` belongs to `input` and to `topic_of`.
absl::StatusOr<uint32_t> MatchTopic(const LinkInput& input,
                                    const IndexCache& indexes,
                                    const NewPost& post,
                                    const std::map<uint32_t, double>& shares,
                                    TopicOfNode topic_of);

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_MATCHING_H_
