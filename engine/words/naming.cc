#include "engine/words/naming.h"

#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_replace.h"
#include "engine/words/query_terms.h"
#include "engine/words/term_kinds.h"
#include "util/status.h"
#include "util/utf8.h"

namespace himag {
namespace {

constexpr size_t kTermsInName = 3;
constexpr size_t kTermsOfTopic = 10;

// How the present posts use tags.
struct TagUses {
  TagUses(const NodeLog& nodes, const PostWords& words)
      : counts(words.terms.size()) {
    std::vector<uint32_t> by_tag(nodes.tags().size());
    nodes.ForEach([&](uint32_t node) {
      for (const uint32_t tag : nodes.TagsOf(node)) ++by_tag[tag];
      tagged_posts += nodes.TagsOf(node).empty() ? 0 : 1;
    });
    for (uint32_t tag = 0; tag < by_tag.size(); ++tag) {
      const uint32_t term = words.terms.Find(nodes.tags()[tag]);
      if (term != kNone) counts[term] += by_tag[tag];
    }
  }

  std::vector<uint32_t> counts;  // By term: the posts that have it as a tag.
  uint64_t tagged_posts = 0;
};

// The kinds of the terms, as all present posts use them.
struct KindsOfTerms {
  KindsOfTerms(const NodeLog& nodes, const PostWords& words) {
    std::vector<uint32_t> present;
    nodes.ForEach([&](uint32_t node) { present.push_back(node); });
    by_term = FindTermKinds(nodes, words, present);
  }

  std::vector<TermKind> by_term;
};

// Equal for the posts of one voice. Without an author, posts are one voice if
// they have the same terms, and probably if they share most of many tags.
using VoiceKey = std::tuple<uint32_t, uint32_t, uint64_t>;

VoiceKey VoiceKeyOf(const NodeLog& nodes, const PostWords& words,
                    uint32_t node) {
  constexpr size_t kManyTags = 5;
  const uint32_t author = nodes.Of(node).author;
  if (author != kNone) return {author, kNone, 0};
  if (nodes.TagsOf(node).size() < kManyTags)
    return {kNone, words.list_of[node], 0};
  // A MinHash of two parts.
  uint32_t low = std::numeric_limits<uint32_t>::max();
  uint32_t high = low;
  for (const uint32_t tag : nodes.TagsOf(node)) {
    const std::string_view spelling = nodes.tags()[tag];
    const uint64_t hash = XXH3_64bits(spelling.data(), spelling.size());
    low = std::min(low, static_cast<uint32_t>(hash));
    high = std::min(high, static_cast<uint32_t>(hash >> 32));
  }
  return {kNone, kNone, uint64_t{high} << 32 | low};
}

struct TermUse {
  uint32_t posts = 0;
  uint32_t voices = 0;
  uint32_t last_voice = 0;  // Voices are numbered from 1.
};

// How a group of posts uses its terms.
struct GroupUse {
  GroupUse(const NodeLog& nodes, const PostWords& words,
           std::span<const uint32_t> members)
      : posts(members.size()) {
    std::vector<std::pair<VoiceKey, uint32_t>> by_voice;
    by_voice.reserve(members.size());
    for (const uint32_t node : members)
      by_voice.emplace_back(VoiceKeyOf(nodes, words, node), node);
    std::ranges::sort(by_voice);
    for (size_t place = 0; place < by_voice.size(); ++place) {
      const auto& [voice, node] = by_voice[place];
      if (place == 0 || voice != by_voice[place - 1].first) ++voices;
      for (const uint32_t term : words.Of(node)) {
        TermUse& use = terms[term];
        ++use.posts;
        if (use.last_voice != voices) ++use.voices;
        use.last_voice = voices;
      }
    }
  }

  uint32_t posts;
  uint32_t voices = 0;
  absl::flat_hash_map<uint32_t, TermUse> terms;
};

// About how many letters of an alphabet `term` is worth.
size_t SpokenLength(std::string_view term) {
  // From katakana on, a character is a syllable or a whole word.
  constexpr int32_t kFirstKatakana = 0x30A0;
  size_t length = 0;
  for (size_t at = 0; at < term.size();)
    length += NextCharacter(term, at) >= kFirstKatakana ? 3 : 1;
  return length;
}

// How well `term` tells the group from all other posts; 0 if not at all.
double ScoreOfTerm(uint32_t term, const TermUse& use, const GroupUse& group,
                   uint32_t all_posts, const PostWords& words,
                   const TagUses& tags) {
  // A language's small words are about as common in its other posts.
  constexpr double kLeastLift = 3;
  const double everywhere = words.post_counts[term];
  const double share_inside = static_cast<double>(use.posts) / group.posts;
  const double share_outside =
      (everywhere - use.posts) / std::max(all_posts - group.posts, 1U);
  if (share_inside < kLeastLift * share_outside) return 0;

  // People make tags of subjects, and hardly ever of small words.
  const double like_a_tag = std::min(1.0, 5 * tags.counts[term] / everywhere);
  const double concentration = use.posts / everywhere;
  const bool too_common = words.weights[term] == 0 && everywhere > 1;
  const size_t length = SpokenLength(words.terms[term]);
  const bool may_be_small = length <= 4 || concentration < 0.5;
  if (too_common && like_a_tag < 1 && may_be_small) return 0;
  const bool shunned_as_tag = 10 * tags.tagged_posts >= all_posts &&
                              everywhere >= 30 && like_a_tag < 0.05;
  double like_a_subject = std::max(like_a_tag, length <= 3 ? 0.05 : 0.2);
  if (shunned_as_tag && may_be_small) like_a_subject = 0.001;

  // One voice alone says little of what a group is about.
  const double spread = (use.voices - 0.9) / group.voices;
  return spread * std::sqrt(concentration) * like_a_subject;
}

// Whether one term holds the other, or they begin and end much alike.
bool AreVariants(std::string_view a, std::string_view b) {
  if (a.size() > b.size()) std::swap(a, b);
  if (b.starts_with(a) || (a.size() >= 3 && b.find(a) != b.npos)) return true;
  const size_t start = std::ranges::mismatch(a, b).in1 - a.begin();
  const size_t end =
      std::mismatch(a.rbegin(), a.rend(), b.rbegin()).first - a.rbegin();
  return std::max(start, end) >= 4 && 3 * (start + end) >= 2 * a.size();
}

}  // namespace

std::string TermAsTyped(std::string_view term) {
  return absl::StrReplaceAll(
      {term.data(), term.size()},
      {{"\u0E4D\u0E32", "\u0E33"}, {"\u0ECD\u0EB2", "\u0EB3"}});
}

absl::StatusOr<TopicName> NameTopic(const LinkInput& input,
                                    const IndexCache& indexes,
                                    std::span<const uint32_t> members) {
  ASSIGN_OR_RETURN(const TermReader* reader, TermsForQueries(input, indexes));
  const PostWords& words = reader->words();
  const auto& tags = indexes.Get<TagUses>(input.nodes, words);
  const auto& kinds = indexes.Get<KindsOfTerms>(input.nodes, words);
  const GroupUse group(input.nodes, words, members);

  std::vector<std::pair<double, std::string_view>> ranked;  // Minus the score.
  for (const auto& [term, use] : group.terms) {
    if (kinds.by_term[term] == TermKind::kSmall) continue;
    const double score =
        ScoreOfTerm(term, use, group, input.nodes.size(), words, tags);
    if (score > 0) ranked.emplace_back(-score, words.terms[term]);
  }
  const size_t count = std::min(ranked.size(), kTermsOfTopic);
  std::ranges::partial_sort(ranked, ranked.begin() + count);
  ranked.resize(count);

  TopicName topic;
  std::vector<std::string_view> heading;
  for (const auto& scored : ranked) {
    const std::string_view term = scored.second;
    topic.terms.push_back(TermAsTyped(term));
    const bool repeats = std::ranges::any_of(
        heading,
        [&](std::string_view used) { return AreVariants(used, term); });
    if (!repeats && heading.size() < kTermsInName) heading.push_back(term);
  }
  topic.name = TermAsTyped(fmt::format("{}", fmt::join(heading, ", ")));
  return topic;
}

}  // namespace himag
