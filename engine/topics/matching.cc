#include "engine/topics/matching.h"

#include <limits>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "engine/topics/evidence.h"
#include "engine/words/query_terms.h"
#include "engine/words/term_index.h"
#include "util/status.h"

namespace himag {
namespace {

// Amounts by topic, with kNone for background.
struct TopicTally {
  void Add(uint32_t topic, double amount) {
    amounts[topic] += amount;
    total += amount;
  }

  double Of(uint32_t topic) const {
    const auto found = amounts.find(topic);
    return found == amounts.end() ? 0 : found->second;
  }

  absl::flat_hash_map<uint32_t, double> amounts;
  double total = 0;
};

// How many terms the posts of each topic have. Copies count once.
struct TopicLengths : TopicTally {
  TopicLengths(const TermIndex& index, TopicOfNode topic_of) {
    for (uint32_t entry = 0; entry < index.size(); ++entry) {
      Add(topic_of(index.NodesOf(entry).front()), index.TermsOf(entry).size());
    }
  }
};

// As TopicUse::Term::focus. Background is no one topic, so it counts only where
// it is the `candidate`.
double FocusOfUses(const TopicTally& uses, uint32_t candidate) {
  double squares = 0;
  for (const auto& [topic, count] : uses.amounts) {
    if (topic != kNone || candidate == kNone) squares += count * count;
  }
  return squares / (uses.total * (uses.total + 1));
}

}  // namespace

absl::StatusOr<uint32_t> MatchTopic(const LinkInput& input,
                                    const IndexCache& indexes,
                                    const NewPost& post,
                                    const std::map<uint32_t, double>& shares,
                                    TopicOfNode topic_of) {
  ASSIGN_OR_RETURN(const TermReader* reader, TermsForQueries(input, indexes));
  const auto& index = indexes.Get<TermIndex>(input.nodes, *reader);
  const auto& lengths = indexes.Get<TopicLengths>(index, topic_of);
  const std::vector<std::string_view> tags(post.tags.begin(), post.tags.end());
  TermSpeller speller;
  std::map<uint32_t, double> evidence;
  for (const std::string_view spelling :
       speller.Spell(post.caption, tags, input.similarity)) {
    const uint32_t term = reader->words().terms.Find(spelling);
    if (term == kNone) continue;
    TopicTally uses;
    for (const uint32_t entry : index.EntriesWith(term)) {
      uses.Add(topic_of(index.NodesOf(entry).front()), 1);
    }
    if (uses.total == 0) continue;
    for (const auto& [topic, share] : shares) {
      evidence[topic] +=
          EvidenceOfTerm(LiftOfTopic(lengths.Of(topic), lengths.total),
                         uses.Of(topic) / uses.total, FocusOfUses(uses, topic));
    }
  }

  uint32_t winner = kNone;
  double best = -std::numeric_limits<double>::infinity();
  for (const auto& [topic, share] : shares) {
    const double score = evidence[topic] + EvidenceOfNeighbors(share);
    if (score <= best) continue;
    best = score;
    winner = topic;
  }
  return evidence[winner] < kLeastEvidence ? kNone : winner;
}

}  // namespace himag
