// Finding the posts that repeat one another.

#ifndef HIMAG_ENGINE_BRIEFING_COPIES_H_
#define HIMAG_ENGINE_BRIEFING_COPIES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/briefing/text_sketch.h"
#include "engine/context.h"
#include "engine/data/node_log.h"

namespace himag::briefing {

struct CopySearch {
  const NodeLog& nodes;
  // All present nodes, in an order that does not depend on their arrival.
  std::span<const uint32_t> order;
  std::span<const TextSketch> sketches;  // By node.
  std::span<const uint32_t> tag_counts;  // By tag: the posts that have it.
  std::span<const uint64_t> tag_hashes;  // By tag: HashOfWord().
};

// For each node, the node that stands for its group of near copies. Posts are
// joined if their sketches are alike or, if neither has an author, they repeat
// a block of tags. To take linear time, a post is compared only with the last
// one before it that has the same key of a band, or one of its rarest tags.
absl::StatusOr<std::vector<uint32_t>> GroupCopies(const CopySearch& search,
                                                  const Context& context);

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_COPIES_H_
