// Links that are the edges which users have given.

#ifndef HIMAG_ENGINE_GIVEN_GIVEN_LINKS_H_
#define HIMAG_ENGINE_GIVEN_GIVEN_LINKS_H_

#include "engine/links.h"

namespace himag {

// With the weights that they were given, or without any.
const LinkKind& GivenLinkKind();

// Between posts. Each edge weighs the mean of 1 and the similarity of its ends.
const LinkKind& TaggedGivenLinkKind();

}  // namespace himag

#endif  // HIMAG_ENGINE_GIVEN_GIVEN_LINKS_H_
