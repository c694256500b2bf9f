#include "engine/topics/glue.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/context.h"

namespace himag {
namespace {

constexpr size_t kMostKeyTerms = 24;

void KeepHighest(std::vector<KeyTerms::Entry>& entries) {
  if (entries.size() <= kMostKeyTerms) return;
  std::ranges::nth_element(entries, entries.begin() + kMostKeyTerms, {},
                           [](const KeyTerms::Entry& entry) {
                             return std::pair(-entry.value, entry.term);
                           });
  entries.resize(kMostKeyTerms);
}

Glue GlueOfTopic(const VertexTerms& terms, const TopicUse& use, size_t topic) {
  Glue glue;
  double total = 0;
  double first_everyday = 0;  // The two highest weights of everyday words.
  double second_everyday = 0;
  std::vector<KeyTerms::Entry> shared;
  for (const auto& [number, count] : use.entries[topic]) {
    if (count <= 1) continue;
    const TopicUse::Term& term = use.terms[number];
    const double weight = (count - 1) * count * count / term.total;
    const TermKind kind = terms.KindOf(number);
    total += weight;
    glue.focus += weight * std::sqrt(term.focus);
    if (kind == TermKind::kSmall) {
      glue.small_share += weight;
    } else {
      if (term.main_topic == topic) glue.own_share += weight;
      shared.push_back({number, count * std::sqrt(term.focus / term.total)});
    }
    if (kind != TermKind::kEveryday) continue;
    second_everyday = std::clamp(weight, second_everyday, first_everyday);
    first_everyday = std::max(first_everyday, weight);
  }
  if (total == 0) return glue;
  glue.focus /= total;
  glue.small_share /= total;
  glue.own_share /= total;
  glue.everyday_share = (first_everyday + second_everyday) / total;
  glue.key_terms = KeyTerms(std::move(shared));
  return glue;
}

}  // namespace

KeyTerms::KeyTerms(std::vector<Entry> entries) : entries_(std::move(entries)) {
  KeepHighest(entries_);
  entries_.shrink_to_fit();
  std::ranges::sort(entries_, {}, &Entry::term);
  for (const Entry& entry : entries_) length_ += entry.value * entry.value;
  length_ = std::sqrt(length_);
}

void KeyTerms::Add(const KeyTerms& other) {
  std::vector<Entry> sum = entries_;
  for (const Entry& entry : other.entries_) {
    const auto same = std::ranges::find(sum, entry.term, &Entry::term);
    if (same == sum.end()) {
      sum.push_back(entry);
    } else {
      same->value += entry.value;
    }
  }
  *this = KeyTerms(std::move(sum));
}

double KeyTerms::Cosine(const KeyTerms& other) const {
  double product = 0;
  for (size_t i = 0, j = 0; i < entries_.size() && j < other.entries_.size();) {
    const Entry& own = entries_[i];
    const Entry& theirs = other.entries_[j];
    if (own.term == theirs.term) product += own.value * theirs.value;
    i += own.term <= theirs.term ? 1 : 0;
    j += theirs.term <= own.term ? 1 : 0;
  }
  return product == 0 ? 0 : product / (length_ * other.length_);
}

std::vector<Glue> FindGlue(const Corpus& corpus, const Partition& topics) {
  const TopicUse use(corpus, topics);
  std::vector<Glue> glues(use.entries.size());
  ParallelFor(corpus.threads, glues.size(), [&](size_t topic, int) {
    glues[topic] = GlueOfTopic(corpus.terms, use, topic);
  });
  return glues;
}

}  // namespace himag
