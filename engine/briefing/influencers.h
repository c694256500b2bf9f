// Whom to contact.

#ifndef HIMAG_ENGINE_BRIEFING_INFLUENCERS_H_
#define HIMAG_ENGINE_BRIEFING_INFLUENCERS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/briefing/post_facts.h"

namespace himag::briefing {

struct Influencer {
  uint32_t author;
  std::vector<uint32_t> posts;  // Those that match, newest first.
  double share;                 // Of all the author's.
  std::optional<int64_t> followers;
  std::optional<double> engagement;  // The median of `posts`.
  std::optional<double> rate;        // `engagement` over `followers`.
};

struct InfluencerQuery {
  enum class Order : uint8_t {
    kRelevance,  // Matching posts times their share.
    kEngagement,
    kRate,
    kFollowers,
    kTotalEngagement,
  };

  Order order = Order::kRelevance;
  // An author whose followers are unknown passes neither of these limits.
  std::optional<int64_t> min_followers;
  std::optional<int64_t> max_followers;
  int64_t min_posts = 0;
};

// Ranks the authors of `matches`, which are some of `posts`, newest first.
// Those who lack the figure come last. Ties go by relevance, then engagement,
// and then name.
std::vector<Influencer> RankInfluencers(const PostFacts& facts, PostList posts,
                                        PostList matches,
                                        const InfluencerQuery& query);

// Up to three of the posts: those with the most engagement, or else the newest.
std::vector<uint32_t> ExamplesOf(const PostFacts& facts,
                                 const Influencer& influencer);

}  // namespace himag::briefing

#endif  // HIMAG_ENGINE_BRIEFING_INFLUENCERS_H_
