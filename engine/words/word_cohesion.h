// How alike the words of two members of a cluster are, on average.

#ifndef HIMAG_ENGINE_WORDS_WORD_COHESION_H_
#define HIMAG_ENGINE_WORDS_WORD_COHESION_H_

#include "engine/data/post_words.h"
#include "engine/hierarchy.h"

namespace himag {

// Sets each cluster's cohesion to the mean cosine over all pairs of members.
// The rows hold nodes.
void SetCohesionFromWords(const PostWords& words, int threads,
                          Hierarchy& hierarchy);

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_WORD_COHESION_H_
