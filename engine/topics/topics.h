// Topics: what many different voices talk about, as a tree of themes, topics
// and subtopics.

#ifndef HIMAG_ENGINE_TOPICS_TOPICS_H_
#define HIMAG_ENGINE_TOPICS_TOPICS_H_

#include "engine/method.h"

namespace himag {

const Method& TopicsMethod();

}  // namespace himag

#endif  // HIMAG_ENGINE_TOPICS_TOPICS_H_
