#include "engine/briefing/suggestions.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "engine/briefing/one_account.h"
#include "engine/data/hashtags.h"
#include "engine/words/term_reader.h"

namespace himag::briefing {
namespace {

constexpr size_t kVoters = 200;
// A caption is compared with a post's words. Its tags count this much towards
// its length, since the caption has yet to get its own.
constexpr float kLengthOfTag = 0.2F;
// A post of today has so many more votes than an old one, and this lead fades
// over about four weeks.
constexpr double kLeadOfNewest = 3;
constexpr double kFadingMicroseconds = 28 * 24 * 3600e6;
// What a word of the caption scores as a tag, if all its posts have it as one.
constexpr double kScoreOfOwnWord = 0.3;

// What a tag that has a vote gains, if all of the newest posts have it.
constexpr double kScoreOfPopularTag = 0.4;
constexpr size_t kNewestPosts = 2000;
constexpr double kHighestScore = 1 + kScoreOfOwnWord + kScoreOfPopularTag;

}  // namespace

TagSuggester::TagSuggester(const WordedPosts& all,
                           const SimilaritySettings& similarity)
    : all_(all),
      similarity_(similarity),
      inverse_lengths_(all.facts.nodes().node_limit()) {
  // Rarity goes by voices, so the words that one shop repeats still point to
  // it.
  const PostList posts = all.facts.newest_first();
  const double all_voices = all.facts.CountVoices(posts);
  const auto weigh = [&](uint32_t voices) {
    const double rarity = std::log1p(all_voices / std::max(voices, 1U));
    return static_cast<float>(rarity * rarity);
  };
  for (const uint32_t voices : CountVoicesOfTerms(all.facts, all.words, posts))
    weights_.push_back(weigh(voices));

  // Two rare terms are added to each post's length, and only its cube root
  // counts. So a post of one word is not like every caption that has the word.
  const float added_length = 2 * weigh(3);
  std::vector<uint32_t> last_tagged(weights_.size(),
                                    kNone);  // By term: a node.
  for (const uint32_t node : posts) {
    for (const uint32_t tag : all.facts.nodes().TagsOf(node)) {
      const uint32_t term = all.tags.term_of_tag[tag];
      if (term != kNone) last_tagged[term] = node;
    }
    float length = added_length;
    for (const uint32_t term : all.words.Of(node))
      length += weights_[term] * (last_tagged[term] == node ? kLengthOfTag : 1);
    inverse_lengths_[node] = 1 / std::cbrt(length);
  }
}

std::vector<TagSuggester::Voter> TagSuggester::FindVoters(
    std::span<const uint32_t> terms, PostList posts) const {
  const PostFacts& facts = all_.facts;
  std::vector<float> weights(all_.words.terms.size());
  for (const uint32_t term : terms) weights[term] = weights_[term];
  std::vector<std::pair<float, uint32_t>> nearest;  // A place in `posts`.
  for (uint32_t place = 0; place < posts.size(); ++place) {
    const uint32_t node = posts[place];
    if (facts.nodes().TagsOf(node).empty()) continue;
    float shared = 0;
    for (const uint32_t term : all_.words.Of(node)) shared += weights[term];
    if (shared > 0)
      nearest.emplace_back(-shared * inverse_lengths_[node], place);
  }
  const size_t count = std::min(nearest.size(), kVoters);
  std::ranges::partial_sort(nearest, nearest.begin() + count);
  nearest.resize(count);

  std::vector<Voter> voters;
  for (const auto& [minus_similarity, place] : nearest) {
    double weight = std::pow(-minus_similarity, 4);
    if (const int64_t time = facts.TimeOf(posts[place]); time != kNoTime) {
      const auto age = static_cast<double>(facts.TimeOf(posts.front()) - time);
      weight *= 1 + kLeadOfNewest * std::exp(-age / kFadingMicroseconds);
    }
    voters.push_back({posts[place], weight});
  }
  return voters;
}

bool TagSuggester::IsPrivate(uint32_t tag) const {
  // A few reposts by fans do not make an account's tag public.
  constexpr size_t kPublicVoices = 6;
  const PostFacts& facts = all_.facts;
  const PostList posts = facts.PostsWith(tag);
  const auto [main_voice, own] = facts.FindMajority(posts);
  // Without authors, the other voices are often the account's own odd posts.
  if (5 * own > 4 * posts.size() &&
      (!facts.IsAuthor(main_voice) ||
       facts.FirstOfEachVoice(posts, kPublicVoices).size() < kPublicVoices)) {
    return true;
  }
  return SeemOneAccount(facts, posts, tag,
                        {facts.tag_counts(), facts.nodes().size()});
}

std::vector<Suggestion> TagSuggester::Suggest(std::string_view caption,
                                              PostList posts,
                                              SuggestionLimits limits) const {
  const NodeLog& nodes = all_.facts.nodes();
  TermSpeller speller;
  std::vector<uint32_t> terms;
  for (const std::string_view word : speller.Spell(caption, {}, similarity_)) {
    const uint32_t term = all_.words.terms.Find(word);
    if (term != kNone) terms.push_back(term);
  }
  const std::vector<Voter> voters = FindVoters(terms, posts);
  double all_votes = 0;
  for (const Voter& voter : voters) all_votes += voter.weight;
  absl::flat_hash_map<uint32_t, double> scores;
  for (const auto& [node, weight] : voters) {
    for (const uint32_t tag : nodes.TagsOf(node))
      scores[tag] += weight / all_votes;
  }
  for (const uint32_t term : terms) {
    const uint32_t tag = all_.tags.tag_of_term[term];
    if (tag == kNone) continue;
    scores[tag] += kScoreOfOwnWord * all_.facts.tag_counts()[tag] /
                   (all_.words.post_counts[term] + 3.0);
  }
  const PostList newest = posts.first(std::min(posts.size(), kNewestPosts));
  for (const uint32_t node : newest) {
    for (const uint32_t tag : nodes.TagsOf(node)) {
      if (const auto score = scores.find(tag); score != scores.end())
        score->second += kScoreOfPopularTag / newest.size();
    }
  }
  for (const std::string& tag : TagsOf({}, caption))
    scores.erase(nodes.tags().Find(tag));

  std::vector<Suggestion> ranked;
  for (const auto& [tag, score] : scores) {
    if (all_.tags.term_of_tag[tag] != kNone)
      ranked.push_back({tag, score / kHighestScore});
  }
  std::ranges::sort(ranked, {}, [&](const Suggestion& suggestion) {
    return std::pair(-suggestion.score, nodes.tags()[suggestion.tag]);
  });

  std::vector<bool> is_counted(nodes.node_limit());
  for (const uint32_t node : posts) is_counted[node] = true;
  std::vector<Suggestion> suggestions;
  for (Suggestion& suggestion : ranked) {
    if (suggestions.size() == limits.limit) break;
    if (!limits.keep_private && IsPrivate(suggestion.tag)) continue;
    std::vector<uint32_t> tagged;
    for (const uint32_t node : all_.facts.PostsWith(suggestion.tag)) {
      if (is_counted[node]) tagged.push_back(node);
    }
    if (tagged.empty()) continue;
    suggestion.posts = tagged.size();
    suggestion.engagement = all_.facts.MedianEngagement(tagged);
    suggestions.push_back(suggestion);
  }
  return suggestions;
}

}  // namespace himag::briefing
