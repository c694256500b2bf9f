#include "engine/briefing/subject.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_split.h"
#include "engine/briefing/periods.h"
#include "engine/data/hashtags.h"
#include "engine/words/term_reader.h"

namespace himag::briefing {
namespace {

// Among fewer posts, which terms occur together is mostly accident.
constexpr size_t kLeastPostsToWiden = 500;

double SumOf(std::span<const uint32_t> counts) {
  return std::accumulate(counts.begin(), counts.end(), 0.0);
}

// For each node, whether its voice has two `matches` or more, which are a tenth
// of its posts. Such a voice's other posts tend to be on the subject too.
std::vector<bool> FindPostsOfRegulars(const PostFacts& facts,
                                      const std::vector<bool>& matches) {
  struct Tally {
    uint32_t matches = 0;
    uint32_t posts = 0;
  };
  absl::flat_hash_map<uint32_t, Tally> voices;
  for (const uint32_t node : facts.newest_first()) {
    if (matches[node]) ++voices[facts.VoiceOf(node)].matches;
  }
  std::vector<uint32_t> their_posts;
  for (const uint32_t node : facts.newest_first()) {
    const auto voice = voices.find(facts.VoiceOf(node));
    if (voice == voices.end() || voice->second.matches < 2) continue;
    ++voice->second.posts;
    their_posts.push_back(node);
  }
  std::vector<bool> by_regular(matches.size());
  for (const uint32_t node : their_posts) {
    const Tally& tally = voices.at(facts.VoiceOf(node));
    by_regular[node] = 10 * uint64_t{tally.matches} >= tally.posts;
  }
  return by_regular;
}

}  // namespace

SubjectFinder::SubjectFinder(const WordedPosts& all,
                             const SimilaritySettings& similarity)
    : all_(all),
      similarity_(similarity),
      voices_of_terms_(
          CountVoicesOfTerms(all.facts, all.words, all.facts.newest_first())) {}

void SubjectFinder::AddWordings(std::string_view phrase,
                                Wordings& wordings) const {
  const PostWords& words = all_.words;
  TermSpeller speller;
  std::vector<uint32_t> terms;  // With kNone for those that no post has.
  for (const std::string_view word : speller.Spell(phrase, {}, similarity_))
    terms.push_back(words.terms.Find(word));

  const std::string item(phrase);
  const std::vector<std::string> tags = TagsOf({&item, 1}, "");
  const uint32_t joined = tags.size() == 1 ? words.terms.Find(tags[0]) : kNone;
  if (joined != kNone && words.post_counts[joined] > 0) {
    wordings.push_back({joined});
    if (terms.size() > 1 && std::ranges::count(terms, kNone) == 0)
      wordings.push_back(terms);
    return;
  }
  const auto is_small_word = [&](uint32_t term) {
    return term != kNone && words.weights[term] == 0 &&
           words.post_counts[term] > 1 && all_.tags.tagged_shares[term] < 0.05;
  };
  if (!std::ranges::all_of(terms, is_small_word))
    std::erase_if(terms, is_small_word);
  for (const uint32_t term : terms) {
    if (term != kNone) wordings.push_back({term});
  }
}

std::vector<float> SubjectFinder::WeighRelatedTerms(PostList sample) const {
  constexpr uint32_t kLeastVoices = 3;
  constexpr double kLeastLift = 4;
  constexpr double kLeastSurprise = 4;
  const PostWords& words = all_.words;
  const std::vector<uint32_t> voices =
      CountVoicesOfTerms(all_.facts, words, sample);
  std::vector<uint32_t> posts(voices.size());
  for (const uint32_t node : sample) {
    for (const uint32_t term : words.Of(node)) ++posts[term];
  }
  // The sample's parts of all uses of terms. Long posts have more of any term.
  const double part_of_posts = SumOf(posts) / SumOf(words.post_counts);
  const double part_of_voices = SumOf(voices) / SumOf(voices_of_terms_);

  std::vector<float> weights(voices.size());
  for (uint32_t term = 0; term < voices.size(); ++term) {
    if (voices[term] < kLeastVoices || words.weights[term] == 0) continue;
    const double lift =
        std::min(posts[term] / (part_of_posts * words.post_counts[term]),
                 voices[term] / (part_of_voices * voices_of_terms_[term]));
    const double expected = voices[term] / lift;
    if (lift < kLeastLift || Surprise(voices[term], expected) < kLeastSurprise)
      continue;
    // 1 for a term of many voices that is found nowhere else.
    const double closeness =
        std::log(voices[term] / (expected + 0.5)) / -std::log(part_of_posts);
    const double like_a_subject =
        std::min(1.0, 0.3 + 5 * all_.tags.tagged_shares[term]);
    weights[term] = static_cast<float>(closeness * like_a_subject);
  }
  return weights;
}

std::vector<bool> SubjectFinder::PostsAbout(std::string_view text) const {
  const PostFacts& facts = all_.facts;
  const PostWords& words = all_.words;
  Wordings wordings;
  for (const absl::string_view phrase :
       absl::StrSplit(absl::string_view(text.data(), text.size()), ',')) {
    AddWordings({phrase.data(), phrase.size()}, wordings);
  }
  std::vector<bool> matches(facts.nodes().node_limit());
  if (wordings.empty()) return matches;

  // Each wording is tried only on the posts that have its first term.
  std::ranges::sort(wordings);
  std::vector<bool> starts_wording(words.terms.size());
  for (const auto& wording : wordings) starts_wording[wording.front()] = true;
  facts.nodes().ForEach([&](uint32_t node) {
    const std::span<const uint32_t> terms = words.Of(node);
    const auto has = [&](uint32_t term) {
      return std::ranges::find(terms, term) != terms.end();
    };
    for (const uint32_t term : terms) {
      if (!starts_wording[term]) continue;
      for (const auto& wording : std::ranges::equal_range(
               wordings, term, {}, [](const auto& w) { return w.front(); })) {
        if (std::ranges::all_of(wording, has)) matches[node] = true;
      }
    }
  });
  if (facts.nodes().size() < kLeastPostsToWiden) return matches;

  const std::vector<bool> by_regular = FindPostsOfRegulars(facts, matches);
  std::vector<uint32_t> sample;
  facts.nodes().ForEach([&](uint32_t node) {
    if (matches[node] || by_regular[node]) sample.push_back(node);
  });
  std::vector<float> weights = WeighRelatedTerms(sample);
  // A word of a phrase is not its subject.
  for (const auto& wording : wordings) {
    for (const uint32_t term : wording) weights[term] = 0;
  }
  // A longer post needs more related terms, and a regular's post half as many.
  constexpr double kLeastEvidence = 0.11;
  facts.nodes().ForEach([&](uint32_t node) {
    const std::span<const uint32_t> terms = words.Of(node);
    double evidence = 0;
    for (const uint32_t term : terms) evidence += weights[term] * weights[term];
    if (by_regular[node]) evidence *= 2;
    if (evidence >= kLeastEvidence * std::sqrt(terms.size() + 4.0))
      matches[node] = true;
  });
  return matches;
}

}  // namespace himag::briefing
