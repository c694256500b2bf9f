#include "engine/topics/wording.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/lambdacc/weight_sums.h"

namespace himag {
namespace {

// This share of all posts' length, up to a limit, is added to that of a topic,
// so that a few posts do not make every one of their terms seem typical.
constexpr double kPriorShareOfLength = 0.02;
constexpr double kMostPriorLength = 2000;
// The odds that a post takes a term from its topic, and not from all posts.
constexpr double kTopicOdds = 2;
// Added to the share of a post's edge weight that goes to a topic. A topic with
// a smaller share is tried only if a term of the post points to it.
constexpr double kPriorShare = 0.02;
// What a post's previous topic is ahead by, in the units of a log-likelihood.
constexpr double kHomeAdvantage = 2;

// How often each topic uses each term, with posts counted by their votes.
struct TopicUse {
  struct Entry {
    uint32_t term;
    double count;
  };

  TopicUse(const Corpus& corpus, const Partition& topics);

  std::vector<double> votes;  // By vertex.

  // By topic.
  std::vector<std::vector<Entry>> entries;
  std::vector<double> lengths;  // The sum of its counts.

  // By term.
  std::vector<double> totals;
  // About the chance that two of its uses are in one topic.
  std::vector<double> focus;
  Partition main_topics;

  double length = 0;  // The sum of `totals`.
};

TopicUse::TopicUse(const Corpus& corpus, const Partition& topics)
    : votes(corpus.voices.Votes(topics)),
      totals(corpus.terms.term_count()),
      focus(totals.size()),
      main_topics(totals.size(), kNone) {
  for (uint32_t vertex = 0; vertex < topics.size(); ++vertex) {
    if (topics[vertex] != kNone) continue;
    for (const uint32_t term : corpus.terms.Of(vertex)) {
      totals[term] += votes[vertex];
    }
  }
  const auto members = MembersOfGroups(topics);
  entries.resize(members.size());
  lengths.resize(members.size());
  std::vector<double> highest(totals.size());
  WeightSums counts(totals.size());
  for (uint32_t topic = 0; topic < members.size(); ++topic) {
    for (const uint32_t vertex : members[topic]) {
      for (const uint32_t term : corpus.terms.Of(vertex)) {
        counts.Add(term, votes[vertex]);
      }
    }
    counts.Drain([&](uint32_t term, double count) {
      entries[topic].push_back({term, count});
      lengths[topic] += count;
      totals[term] += count;
      focus[term] += count * count;
      if (count <= highest[term]) return;
      highest[term] = count;
      main_topics[term] = topic;
    });
  }
  for (size_t term = 0; term < totals.size(); ++term) {
    length += totals[term];
    focus[term] /= totals[term] * (totals[term] + 1);
  }
}

// A post that might belong to a topic.
struct Applicant {
  uint32_t vertex;
  float share;  // Of its edge weight, that goes to the topic.
};

// The topic that the most focused term of `vertex` points to, or kNone.
uint32_t TopicOfBestTerm(const Corpus& corpus, const TopicUse& use,
                         uint32_t vertex) {
  constexpr double kFewUses = 5;  // So few are focused by chance.
  uint32_t topic = kNone;
  double best = 0;
  for (const uint32_t term : corpus.terms.Of(vertex)) {
    const double uses = use.totals[term];
    const double evidence = use.focus[term] * uses / (uses + kFewUses);
    if (evidence <= best) continue;
    best = evidence;
    topic = use.main_topics[term];
  }
  return topic;
}

// For each topic, the posts that it is worth scoring.
std::vector<std::vector<Applicant>> FindApplicants(
    const Corpus& corpus, const TopicUse& use, const Partition& topics,
    const Partition& homes, const std::vector<bool>& movers) {
  std::vector<std::vector<Applicant>> applicants(use.entries.size());
  WeightSums weights(applicants.size());
  constexpr double kToken = 1e-100;  // Lists a topic that no edge leads to.
  for (uint32_t vertex = 0; vertex < topics.size(); ++vertex) {
    if (!movers[vertex]) continue;
    double degree = kToken;
    corpus.network.ForEachNeighbor(vertex, [&](uint32_t other, double weight) {
      degree += weight;
      if (topics[other] != kNone) weights.Add(topics[other], weight);
    });
    if (degree == kToken) degree = 1;
    const uint32_t hinted = TopicOfBestTerm(corpus, use, vertex);
    const uint32_t home = homes[vertex];
    if (hinted != kNone) weights.Add(hinted, kToken);
    if (home < applicants.size()) weights.Add(home, kToken);
    weights.Drain([&](uint32_t topic, double weight) {
      const double share = weight / degree;
      if (share >= kPriorShare || topic == hinted || topic == home) {
        applicants[topic].push_back({vertex, static_cast<float>(share)});
      }
    });
  }
  return applicants;
}

}  // namespace

WordedTopics MoveByWords(const Corpus& corpus, const Partition& topics,
                         const Partition& homes,
                         const std::vector<bool>& movers) {
  const TopicUse use(corpus, topics);
  const auto applicants = FindApplicants(corpus, use, topics, homes, movers);
  WordedTopics moved = {Partition(topics.size(), kNone),
                        std::vector<float>(topics.size())};
  for (size_t vertex = 0; vertex < topics.size(); ++vertex) {
    if (movers[vertex]) continue;
    moved.topics[vertex] = topics[vertex];
    moved.evidence[vertex] = std::numeric_limits<float>::infinity();
  }
  std::vector<double> best(topics.size(),
                           -std::numeric_limits<double>::infinity());
  const double prior =
      std::min(kPriorShareOfLength * use.length, kMostPriorLength);
  // By term, for the topic at hand.
  std::vector<double> counts(use.totals.size());
  std::vector<float> evidence(use.totals.size());
  for (uint32_t topic = 0; topic < applicants.size(); ++topic) {
    const double scale = kTopicOdds * use.length / (use.lengths[topic] + prior);
    const auto evidence_of = [&](uint32_t term, double count) {
      const auto lift = static_cast<float>(scale * count / use.totals[term]);
      return static_cast<float>(use.focus[term]) * std::log(1 + lift);
    };
    for (const auto& [term, count] : use.entries[topic]) {
      counts[term] = count;
      evidence[term] = evidence_of(term, count);
    }
    for (const auto& [vertex, share] : applicants[topic]) {
      float sum = 0;
      if (topics[vertex] == topic) {
        // A post is no evidence for its own place.
        for (const uint32_t term : corpus.terms.Of(vertex)) {
          sum += evidence_of(term, counts[term] - use.votes[vertex]);
        }
      } else {
        for (const uint32_t term : corpus.terms.Of(vertex)) {
          sum += evidence[term];
        }
      }
      double score = sum + std::log(share + kPriorShare);
      if (homes[vertex] == topic) score += kHomeAdvantage;
      if (score <= best[vertex]) continue;
      best[vertex] = score;
      moved.topics[vertex] = topic;
      moved.evidence[vertex] = sum;
    }
    for (const TopicUse::Entry& entry : use.entries[topic]) {
      evidence[entry.term] = 0;
    }
  }
  return moved;
}

std::vector<Glue> FindGlue(const Corpus& corpus, const Partition& topics) {
  constexpr size_t kNames = 2;  // The terms that Glue::short_share leaves out.
  const TopicUse use(corpus, topics);
  std::vector<Glue> glues;
  for (const std::vector<TopicUse::Entry>& entries : use.entries) {
    double total = 0;
    double focused = 0;
    double name = 0;
    std::vector<double> short_weights;
    for (const auto& [term, count] : entries) {
      if (count <= 1) continue;
      const double weight = (count - 1) * count * count / use.totals[term];
      total += weight;
      focused += weight * std::sqrt(use.focus[term]);
      if (corpus.terms.IsShort(term)) {
        short_weights.push_back(weight);
      } else {
        name = std::max(name, weight);
      }
    }
    Glue& glue = glues.emplace_back();
    if (total == 0) continue;
    glue.name_share = name / total;
    glue.focus = focused / total;
    std::ranges::sort(short_weights, std::greater());
    for (size_t i = kNames; i < short_weights.size(); ++i) {
      glue.short_share += short_weights[i] / total;
    }
  }
  return glues;
}

}  // namespace himag
