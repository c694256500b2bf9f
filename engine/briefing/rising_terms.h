// The terms that more voices use in a period than in those before.

#ifndef HIMAG_ENGINE_BRIEFING_RISING_TERMS_H_
#define HIMAG_ENGINE_BRIEFING_RISING_TERMS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "engine/briefing/new_sources.h"
#include "engine/briefing/term_uses.h"

namespace himag::briefing {

// One term that rises, or several that do so together.
struct RisingTerms {
  std::vector<uint32_t> terms;
  // Of the first term: its voices over those expected, and their surprise.
  double lift;
  double surprise;
  std::vector<uint32_t> posts;  // Of the current period, with one of the terms.
};

struct Rise {
  std::vector<RisingTerms> terms;  // Singly, the most surprising first.
  // The volume of the current period over that of all the earlier ones.
  double scale = 0;

  // The voices to expect of a term, from its sum over the earlier periods.
  double Expected(double earlier_voices) const {
    return (earlier_voices + 1) * scale;
  }
};

// Leaves out what chance explains, the terms of one account, and those that
// come mostly with one of the tags `new_sources`. Without earlier posts no term
// rises.
Rise FindRisingTerms(const WordedPosts& all, const PostsByPeriod& posts,
                     std::span<const uint32_t> new_sources);

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_RISING_TERMS_H_
