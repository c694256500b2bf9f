// Invented posts that look like today's: sentences, at most five tags and often
// none, and likes, comments and followers.
//
// Most authors keep to one subject. Each subject has a shop that repeats its
// own tags. A giveaway runs in the later weeks. In the last week everyone sees
// the northern lights, and one subject draws more posts than before.

#ifndef HIMAG_CLIENT_SAMPLE_CAPTIONS_H_
#define HIMAG_CLIENT_SAMPLE_CAPTIONS_H_

#include <cstdint>

#include "client/sample/sample.h"

namespace himag::sample {

// Fills all of `post` but its id, time and URL. `week` counts from 0.
void WriteCaptionedPost(const Options& options, int64_t week, Random& random,
                        Post& post);

}  // namespace himag::sample

#endif  // HIMAG_CLIENT_SAMPLE_CAPTIONS_H_
