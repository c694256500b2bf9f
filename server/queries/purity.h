// How well the members of one cluster agree with labels.

#ifndef HIMAG_SERVER_QUERIES_PURITY_H_
#define HIMAG_SERVER_QUERIES_PURITY_H_

#include <vector>

#include "engine/scores/labels.h"

namespace himag {

struct Purity {
  uint32_t labeled = 0;  // Members with a class or, for links, all members.
  // The top class's share of the labeled or, for links, the point precision.
  double share = 0;
  uint32_t top_class = kNone;
};

Purity PurityOf(const LabelSet& labels, std::vector<uint32_t> members);

}  // namespace himag

#endif  // HIMAG_SERVER_QUERIES_PURITY_H_
