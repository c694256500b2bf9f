// Weights for tags, computed from the posts.

#ifndef HIMAG_ENGINE_TAGS_TAG_WEIGHTS_H_
#define HIMAG_ENGINE_TAGS_TAG_WEIGHTS_H_

#include "engine/data/node_log.h"
#include "engine/tags/similarity.h"

namespace himag {

// Replaces the weights of `settings`, whose weighting is one of these:
//
//   rarity       ln(1 + posts / posts with the tag)
//   specificity  rarity * sqrt(1/4 + cohesion of the posts with the tag)
//
// The second favours the tags of one author or one scene, whose posts are alike
// in other ways too, over tags that are merely uncommon. Its cohesion is under
// rarity weights and the default regularizer, and 0 for a single post.
//
// Weights are scaled to a mean of 1 over the occurrences of tags that are not
// ignored. A tag that one post has is not listed: its weight is the default,
// which tags that come later get too.
//
// Returns false, and changes nothing, if no post has a tag that counts.
bool ComputeTagWeights(const NodeLog& nodes, SimilaritySettings& settings);

}  // namespace himag

#endif  // HIMAG_ENGINE_TAGS_TAG_WEIGHTS_H_
