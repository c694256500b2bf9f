// How alive a group of posts is, and whether it is many people or one.

#ifndef HIMAG_ENGINE_BRIEFING_ACTIVITY_H_
#define HIMAG_ENGINE_BRIEFING_ACTIVITY_H_

#include <cstdint>
#include <optional>

#include "engine/briefing/periods.h"
#include "engine/briefing/post_facts.h"

namespace himag::briefing {

enum class Profile : uint8_t {
  kAccount = 1,  // One voice.
  kCampaign,     // Several, but most posts are near copies of one another.
  kCommunity,
};

struct Activity {
  Profile profile = Profile::kAccount;
  uint32_t voices = 0;
  Timeline timeline = {};   // Of posts.
  uint32_t new_voices = 0;  // In the current period.
  // The mean over the earlier periods that the graph's posts reach back to.
  double usual_posts = 0;
  // The surprise of `new_voices`, or 0 if there is no earlier period.
  double momentum = 0;
  std::optional<double> engagement;  // The median.
};

Activity ActivityOf(const PostFacts& facts, const Periods& periods,
                    PostList members);

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_ACTIVITY_H_
