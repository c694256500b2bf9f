#include "engine/briefing/rising_terms.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "engine/briefing/one_account.h"

namespace himag::briefing {
namespace {

constexpr uint32_t kLeastRisingVoices = 3;
constexpr size_t kMostRisingTerms = 2000;

// How much some periods have said, summed over the periods.
struct Speech {
  void Add(const WordedPosts& all, PostList period) {
    const std::vector<uint32_t> counts =
        CountVoicesOfTerms(all.facts, all.words, period);
    voices_of_terms.resize(counts.size());
    for (size_t term = 0; term < counts.size(); ++term)
      voices_of_terms[term] += counts[term];
    uses += std::accumulate(counts.begin(), counts.end(), uint64_t{0});
    voices += all.facts.CountVoices(period);
  }

  std::vector<uint32_t> voices_of_terms;
  double uses = 0;  // The sum of `voices_of_terms`.
  double voices = 0;
};

// The log-likelihood ratio of two counts against their having one rate. Unlike
// the surprise, it allows for how little a short history tells.
double EvidenceOfRise(double now, double earlier, double scale) {
  const double expected_now = (now + earlier) * scale / (1 + scale);
  const double expected_earlier = now + earlier - expected_now;
  return Surprise(now, expected_now) - Surprise(earlier, expected_earlier);
}

// Adds to `rise` the terms that have risen beyond chance, without their posts.
void AddSurprisingTerms(const WordedPosts& all, const Speech& now,
                        const Speech& earlier, Rise& rise) {
  // Common words drift with the mix of languages, but do not double. A word
  // that nobody makes a tag of is seldom a subject, so it must rise further.
  constexpr double kLeastLiftOfTag = 2;
  constexpr double kLeastLiftOfWord = 3;
  constexpr double kLeastTaggedShare = 0.05;
  // The more terms are tried, the more of them rise by chance.
  const auto tried = static_cast<double>(std::ranges::count_if(
      now.voices_of_terms, [](uint32_t n) { return n >= kLeastRisingVoices; }));
  const double least_evidence = std::max(3.0, std::log(tried + 1) - 0.5);

  for (uint32_t term = 0; term < now.voices_of_terms.size(); ++term) {
    const uint32_t voices = now.voices_of_terms[term];
    if (voices < kLeastRisingVoices) continue;
    const uint32_t before = earlier.voices_of_terms[term];
    const double expected = rise.Expected(before);
    const bool is_tag = all.tags.tagged_shares[term] >= kLeastTaggedShare;
    const double least_lift = is_tag ? kLeastLiftOfTag : kLeastLiftOfWord;
    const double evidence = EvidenceOfRise(voices, before, rise.scale);
    if (voices >= least_lift * expected &&
        evidence >= least_evidence + (is_tag ? 0 : 1)) {
      rise.terms.push_back(
          {{term}, voices / expected, Surprise(voices, expected)});
    }
  }
  // On a tie, a tag names a trend better than a word does.
  std::ranges::sort(rise.terms, {}, [&](const RisingTerms& rising) {
    return std::tuple(-rising.surprise,
                      -all.tags.tagged_shares[rising.terms[0]],
                      all.words.terms[rising.terms[0]]);
  });
  if (rise.terms.size() > kMostRisingTerms) rise.terms.resize(kMostRisingTerms);
}

void AddPostsOfTerms(const PostWords& words, PostList posts,
                     std::vector<RisingTerms>& terms) {
  std::vector<uint32_t> places(words.terms.size(), kNone);
  for (uint32_t place = 0; place < terms.size(); ++place)
    places[terms[place].terms[0]] = place;
  for (const uint32_t node : posts) {
    for (const uint32_t term : words.Of(node)) {
      if (places[term] != kNone) terms[places[term]].posts.push_back(node);
    }
  }
}

// Whether `posts` have one of the tags `sources` far more often than not.
bool ComeMostlyWith(const NodeLog& nodes, PostList posts,
                    std::span<const uint32_t> sources) {
  return std::ranges::any_of(sources, [&](uint32_t tag) {
    const size_t with = std::ranges::count_if(posts, [&](uint32_t node) {
      return std::ranges::binary_search(nodes.TagsOf(node), tag);
    });
    return 3 * with >= 2 * posts.size();
  });
}

}  // namespace

Rise FindRisingTerms(const WordedPosts& all, const PostsByPeriod& posts,
                     std::span<const uint32_t> new_sources) {
  const PostList current = posts.back();
  Speech now;
  now.Add(all, current);
  Speech earlier;
  for (size_t period = 0; period < Periods::kCurrent; ++period)
    earlier.Add(all, posts[period]);
  Rise rise;
  if (now.uses == 0 || earlier.uses == 0) return rise;
  // Every term gains when more voices speak, and when each says more.
  rise.scale = std::max(now.voices / earlier.voices, now.uses / earlier.uses);
  AddSurprisingTerms(all, now, earlier, rise);
  AddPostsOfTerms(all.words, current, rise.terms);

  const NodeLog& nodes = all.facts.nodes();
  std::vector<uint32_t> tag_counts(nodes.tags().size());
  for (const uint32_t node : current) {
    for (const uint32_t tag : nodes.TagsOf(node)) ++tag_counts[tag];
  }
  std::erase_if(rise.terms, [&](const RisingTerms& rising) {
    return ComeMostlyWith(nodes, rising.posts, new_sources) ||
           SeemOneAccount(all.facts, rising.posts,
                          all.tags.tag_of_term[rising.terms[0]],
                          {tag_counts, current.size()});
  });
  return rise;
}

}  // namespace himag::briefing
