// The best entries that a search has met so far.

#ifndef HIMAG_ENGINE_WORDS_SHORTLIST_H_
#define HIMAG_ENGINE_WORDS_SHORTLIST_H_

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/graph.h"

namespace himag {

// An entry and its score. A higher score, or else a lower entry, is greater.
class ScoredEntry {
 public:
  ScoredEntry(float score, uint32_t entry)
      : bits_(uint64_t{std::bit_cast<uint32_t>(score)} << 32 | ~entry) {}

  float score() const {
    return std::bit_cast<float>(static_cast<uint32_t>(bits_ >> 32));
  }
  uint32_t entry() const { return ~static_cast<uint32_t>(bits_); }
  bool operator>(const ScoredEntry& other) const { return bits_ > other.bits_; }

 private:
  uint64_t bits_;
};

// Keeps the greatest of the entries that it is offered, but only a few of any
// one author. The order of the offers makes no difference.
class Shortlist {
 public:
  // `authors` is by entry, with kNone or a number below `author_limit`. It is
  // empty if no entry has an author, and must outlive this.
  Shortlist(std::span<const uint32_t> authors, uint32_t author_limit,
            size_t most_per_author)
      : authors_(authors),
        most_per_author_(most_per_author),
        counts_(author_limit) {}

  // Empties the list. It will take `limit` entries, and none by
  // `barred_author`, unless that is kNone.
  void Reset(size_t limit, uint32_t barred_author) {
    while (!best_.empty()) Drop(best_.size() - 1);
    limit_ = limit;
    barred_author_ = barred_author;
  }

  void Offer(ScoredEntry found) {
    const bool full = best_.size() == limit_;
    if (full && best_.back() > found) return;
    const uint32_t author = AuthorOf(found);
    if (author != kNone && author == barred_author_) return;
    if (author != kNone && counts_[author] == most_per_author_) {
      size_t worst = best_.size() - 1;
      while (AuthorOf(best_[worst]) != author) --worst;
      if (best_[worst] > found) return;
      Drop(worst);
    } else if (full) {
      Drop(best_.size() - 1);
    }
    if (author != kNone) ++counts_[author];
    best_.push_back(found);
    ScoredEntry* place = &best_.back();
    for (; place != best_.data() && found > place[-1]; --place)
      *place = place[-1];
    *place = found;
  }

  std::span<const ScoredEntry> entries() const { return best_; }  // Descending.
  // An entry with a lower score would not be kept.
  float least_score() const {
    return best_.size() == limit_ ? best_.back().score() : 0;
  }

 private:
  uint32_t AuthorOf(ScoredEntry found) const {
    return authors_.empty() ? kNone : authors_[found.entry()];
  }

  void Drop(size_t place) {
    const uint32_t author = AuthorOf(best_[place]);
    if (author != kNone) --counts_[author];
    best_.erase(best_.begin() + place);
  }

  const std::span<const uint32_t> authors_;
  const size_t most_per_author_;
  std::vector<uint8_t> counts_;  // By author: the entries in `best_`.
  std::vector<ScoredEntry> best_;
  size_t limit_ = 1;
  uint32_t barred_author_ = kNone;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_SHORTLIST_H_
