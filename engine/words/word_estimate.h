// What linking all posts by their words would give and cost.

#ifndef HIMAG_ENGINE_WORDS_WORD_ESTIMATE_H_
#define HIMAG_ENGINE_WORDS_WORD_ESTIMATE_H_

#include "absl/status/statusor.h"
#include "engine/context.h"
#include "engine/links.h"

namespace himag {

// Reads all captions, and searches for the neighbours of a sample. It is exact
// if the posts are few.
absl::StatusOr<LinkEstimate> EstimateWordLinks(const LinkInput& input,
                                               const Context& context);

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_WORD_ESTIMATE_H_
