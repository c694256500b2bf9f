#include "engine/briefing/term_uses.h"

namespace himag::briefing {

std::vector<uint32_t> CountVoicesOfTerms(const PostFacts& facts,
                                         const PostWords& words,
                                         PostList posts) {
  std::vector<uint32_t> counts(words.terms.size());
  std::vector<uint32_t> last_voices(counts.size(), kNone);
  for (const uint32_t node : facts.SortByVoice(posts)) {
    const uint32_t voice = facts.VoiceOf(node);
    for (const uint32_t term : words.Of(node)) {
      counts[term] += last_voices[term] != voice ? 1 : 0;
      last_voices[term] = voice;
    }
  }
  return counts;
}

TagTerms::TagTerms(const PostFacts& facts, const PostWords& words)
    : term_of_tag(facts.tag_counts().size(), kNone),
      tag_of_term(words.terms.size(), kNone),
      tagged_shares(words.terms.size()) {
  for (uint32_t tag = 0; tag < term_of_tag.size(); ++tag) {
    const uint32_t posts = facts.tag_counts()[tag];
    const uint32_t term = words.terms.Find(facts.nodes().tags()[tag]);
    if (posts == 0 || term == kNone || words.post_counts[term] == 0) continue;
    term_of_tag[tag] = term;
    tag_of_term[term] = tag;
    tagged_shares[term] =
        static_cast<float>(posts) / static_cast<float>(words.post_counts[term]);
  }
}

}  // namespace himag::briefing
