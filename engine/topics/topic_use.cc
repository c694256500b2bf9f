#include "engine/topics/topic_use.h"

#include <algorithm>
#include <utility>

#include "engine/context.h"
#include "engine/lambdacc/weight_sums.h"
#include "engine/topics/padded.h"

namespace himag {

TopicUse::TopicUse(const Corpus& corpus, const Partition& topics)
    : votes(corpus.voices.Votes(topics)), terms(corpus.terms.term_count()) {
  const auto members = MembersOfGroups(topics);
  entries.resize(members.size());
  std::vector<Padded<WeightSums>> sums(corpus.threads,
                                       {WeightSums(terms.size())});
  ParallelFor(corpus.threads, members.size(), [&](size_t topic, int worker) {
    WeightSums& counts = sums[worker].value;
    for (const uint32_t vertex : members[topic]) {
      const double vote = votes[vertex];
      for (const uint32_t term : corpus.terms.Of(vertex)) {
        counts.Add(term, vote);
      }
    }
    std::vector<Entry> used;
    counts.Drain([&](uint32_t term, double count) {
      used.push_back({term, static_cast<float>(count)});
    });
    entries[topic] = std::move(used);
  });

  for (uint32_t vertex = 0; vertex < topics.size(); ++vertex) {
    if (topics[vertex] != kNone) continue;
    for (const uint32_t term : corpus.terms.Of(vertex)) {
      terms[term].total += static_cast<float>(votes[vertex]);
    }
  }
  for (uint32_t topic = 0; topic < members.size(); ++topic) {
    double sum = 0;
    for (const auto& [number, count] : entries[topic]) {
      Term& term = terms[number];
      sum += count;
      term.total += count;
      term.focus += count * count;
      term.main_topic = count > term.main_count ? topic : term.main_topic;
      term.main_count = std::max(term.main_count, count);
    }
    lengths.push_back(sum);
  }
  for (Term& term : terms) {
    length += term.total;
    term.focus /= term.total * (term.total + 1);
  }
}

}  // namespace himag
