// What is taking off.

#ifndef HIMAG_ENGINE_BRIEFING_TRENDS_H_
#define HIMAG_ENGINE_BRIEFING_TRENDS_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/briefing/new_sources.h"
#include "engine/briefing/periods.h"
#include "engine/briefing/term_uses.h"

namespace himag::briefing {

// Terms that rise together.
struct Trend {
  std::vector<uint32_t> terms;  // The most surprising first.
  std::vector<uint32_t> posts;  // Of the current period, with one of the terms.
  Timeline timeline = {};       // Of the voices that use one of the terms.
  double expected = 0;          // Voices in the current period.
  // The surprise of the terms together or, if that is less, of the first.
  double score = 0;
  std::vector<uint32_t> examples;  // Up to three posts, by different voices.
};

struct Trends {
  std::vector<Trend> ranked;  // By descending score.
  // The tags whose rise comes from how the posts were collected.
  std::vector<uint32_t> new_sources;
};

Trends FindTrends(const WordedPosts& all, const PostsByPeriod& posts);

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_TRENDS_H_
