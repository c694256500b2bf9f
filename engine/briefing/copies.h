// Finding the posts that repeat one another.

#ifndef HIMAG_ENGINE_BRIEFING_COPIES_H_
#define HIMAG_ENGINE_BRIEFING_COPIES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/briefing/post_order.h"
#include "engine/briefing/text_sketch.h"
#include "engine/context.h"

namespace himag::briefing {

// For each node, the node that stands for its group of near copies. `sketches`
// is by node. Posts are joined if their sketches are alike or, if they have no
// author, by FindRepeatedTags() and FindSignedPosts(). To take linear time, a
// sketch is compared only with the next newer one that has a key in common.
absl::StatusOr<std::vector<uint32_t>> GroupCopies(
    const PostOrder& posts, std::span<const TextSketch> sketches,
    const Context& context);

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_COPIES_H_
