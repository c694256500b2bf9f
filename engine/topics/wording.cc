#include "engine/topics/wording.h"

#include <algorithm>
#include <limits>
#include <span>
#include <utility>

#include "engine/lambdacc/weight_sums.h"
#include "engine/topics/evidence.h"
#include "util/status.h"

namespace himag {
namespace {

// In the units of a log-likelihood: what a post's previous topic is ahead by,
// and the lead of its present topic that leaves a post in no doubt.
constexpr double kHomeAdvantage = 2;
constexpr double kSureLead = 3;
// A topic with a smaller share of a post's edge weight is tried only if a term
// of the post points to it, or the post is at home there.
constexpr double kLeastShare = 0.04;
constexpr size_t kMoversPerTask = 1024;

// A topic that a post might belong to.
struct Application {
  uint32_t vertex;
  uint32_t topic;
  float prior;         // What speaks for it besides the post's terms.
  float evidence = 0;  // Of the post's terms.

  float score() const { return prior + evidence; }
};

// Moves some posts once, all at the same time.
class WordSweep {
 public:
  WordSweep(const Corpus& corpus, const Partition& homes, WordedTopics& worded)
      : corpus_(corpus),
        homes_(homes),
        worded_(worded),
        use_(corpus, worded.topics) {}

  // Returns those of `movers` that are still in doubt.
  std::vector<uint32_t> Run(std::span<const uint32_t> movers) {
    std::vector<std::vector<Application>> batches(
        (movers.size() + kMoversPerTask - 1) / kMoversPerTask);
    ParallelFor(corpus_.threads, batches.size(), [&](size_t task, int) {
      const auto rest = movers.subspan(task * kMoversPerTask);
      batches[task] = Apply(rest.first(std::min(rest.size(), kMoversPerTask)));
    });

    std::vector<std::vector<Application*>> by_topic(use_.entries.size());
    for (std::vector<Application>& batch : batches) {
      for (Application& one : batch) by_topic[one.topic].push_back(&one);
    }
    std::vector<std::vector<TermInTopic>> scratch(corpus_.threads);
    ParallelFor(corpus_.threads, by_topic.size(),
                [&](size_t topic, int worker) {
                  scratch[worker].resize(use_.terms.size());
                  Weigh(topic, by_topic[topic], scratch[worker]);
                });

    std::vector<uint32_t> doubtful;
    for (size_t i = 0, next = 0; i < movers.size(); ++i) {
      const std::span<const Application> batch = batches[i / kMoversPerTask];
      const size_t first = i % kMoversPerTask == 0 ? 0 : next;
      next = first;
      while (next < batch.size() && batch[next].vertex == movers[i]) ++next;
      if (!Settle(movers[i], batch.subspan(first, next - first))) {
        doubtful.push_back(movers[i]);
      }
    }
    return doubtful;
  }

 private:
  struct TermInTopic {
    float count = 0;
    float evidence = 0;
  };

  // The topic that the most focused term of `vertex` points to, or kNone.
  uint32_t TopicOfBestTerm(uint32_t vertex) const {
    constexpr float kFewUses = 5;  // So few are focused by chance.
    uint32_t topic = kNone;
    float best = 0;
    for (const uint32_t number : corpus_.terms.Of(vertex)) {
      const TopicUse::Term& term = use_.terms[number];
      const float evidence = term.focus * term.total / (term.total + kFewUses);
      topic = evidence > best ? term.main_topic : topic;
      best = std::max(best, evidence);
    }
    return topic;
  }

  // The topics that are worth scoring, in the order of `vertices`.
  std::vector<Application> Apply(std::span<const uint32_t> vertices) const {
    constexpr double kToken = 1e-100;  // Lists a topic that no edge leads to.
    const Partition& topics = worded_.topics;
    std::vector<Application> applications;
    WeightSums weights(use_.entries.size());
    for (const uint32_t vertex : vertices) {
      double degree = 0;
      corpus_.network.ForEachNeighbor(vertex,
                                      [&](uint32_t other, double weight) {
                                        degree += weight;
                                        if (topics[other] != kNone)
                                          weights.Add(topics[other], weight);
                                      });
      if (degree == 0) degree = 1;
      const uint32_t hinted = TopicOfBestTerm(vertex);
      const uint32_t home = homes_[vertex];
      if (hinted != kNone) weights.Add(hinted, kToken);
      if (home < use_.entries.size()) weights.Add(home, kToken);
      const double least = kLeastShare * degree;
      weights.Drain([&](uint32_t topic, double weight) {
        if (weight < least && topic != hinted && topic != home) return;
        float prior = EvidenceOfNeighbors(weight / degree);
        if (topic == home) prior += kHomeAdvantage;
        applications.push_back({vertex, topic, prior});
      });
    }
    return applications;
  }

  // Sets the evidence of the `applications` to `topic`. `terms` is all zeros,
  // before and after.
  void Weigh(uint32_t topic, std::span<Application* const> applications,
             std::span<TermInTopic> terms) const {
    if (applications.empty()) return;
    const float lift = LiftOfTopic(use_.lengths[topic], use_.length);
    const auto evidence_of = [&](uint32_t number, float count) {
      const TopicUse::Term& term = use_.terms[number];
      return EvidenceOfTerm(lift, count / term.total, term.focus);
    };
    for (const auto& [term, count] : use_.entries[topic]) {
      terms[term] = {count, evidence_of(term, count)};
    }
    for (Application* application : applications) {
      const uint32_t vertex = application->vertex;
      float sum = 0;
      if (worded_.topics[vertex] == topic) {
        // A post is no evidence for its own place.
        const auto vote = static_cast<float>(use_.votes[vertex]);
        for (const uint32_t term : corpus_.terms.Of(vertex)) {
          sum += evidence_of(term, terms[term].count - vote);
        }
      } else {
        for (const uint32_t term : corpus_.terms.Of(vertex)) {
          sum += terms[term].evidence;
        }
      }
      application->evidence = sum;
    }
    for (const TopicUse::Entry& entry : use_.entries[topic]) {
      terms[entry.term] = {};
    }
  }

  // Moves `vertex` as the best of its `applications` says. Returns whether it
  // has stayed, and beyond doubt.
  bool Settle(uint32_t vertex, std::span<const Application> applications) {
    if (applications.empty()) {
      worded_.topics[vertex] = kNone;
      worded_.evidence[vertex] = 0;
      return false;
    }
    const Application& best =
        *std::ranges::max_element(applications, {}, &Application::score);
    const bool stays = worded_.topics[vertex] == best.topic;
    worded_.topics[vertex] = best.topic;
    worded_.evidence[vertex] = best.evidence;
    const auto contenders =
        std::ranges::count_if(applications, [&](const Application& other) {
          return other.score() > best.score() - kSureLead;
        });
    return stays && contenders == 1;
  }

  const Corpus& corpus_;
  const Partition& homes_;
  WordedTopics& worded_;
  const TopicUse use_;
};

}  // namespace

absl::StatusOr<WordedTopics> MoveByWords(const Corpus& corpus, Partition topics,
                                         const Partition& homes,
                                         std::vector<uint32_t> movers,
                                         int sweeps, const Context& context) {
  WordedTopics worded = {
      std::move(topics),
      std::vector(homes.size(), std::numeric_limits<float>::infinity())};
  for (int sweep = 0; sweep < sweeps && !movers.empty(); ++sweep) {
    RETURN_IF_ERROR(context.Progress("reading words", 1.0 * sweep / sweeps));
    movers = WordSweep(corpus, homes, worded).Run(movers);
  }
  return worded;
}

}  // namespace himag
