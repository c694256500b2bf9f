// Finding the entries of a TermIndex that are nearest to one of them.

#ifndef HIMAG_ENGINE_WORDS_ENTRY_SEARCH_H_
#define HIMAG_ENGINE_WORDS_ENTRY_SEARCH_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/words/high_sums.h"
#include "engine/words/shortlist.h"
#include "engine/words/term_index.h"

namespace himag {

// A search adds up, in rough units, what each entry shares with the one
// searched for. The best make a shortlist, whose true cosines then decide.
// Not thread-safe. Those of several threads share no line of the CPU's cache.
class alignas(64) EntrySearch {
 public:
  // A search reads no more postings. If its terms have more, the commonest are
  // read only for the shortest entries, in which they count most.
  static constexpr size_t kMostPostings = 40'000;

  // `index` must outlive this.
  EntrySearch(const TermIndex& index, Shortlist shortlist);

  // About what a search takes in an index with this `term_limit`.
  static uint64_t BytesFor(uint64_t term_limit);

  // Up to `count` other entries with their cosines, in no order. None is by
  // `barred_author`, unless that is kNone. Valid until the next call.
  std::span<const ScoredEntry> Nearest(uint32_t entry, size_t count,
                                       uint32_t barred_author);

 private:
  // What is yet to be read of a term's postings.
  struct Cursor {
    const uint32_t* in_block;  // The first posting of the block at hand.
    const uint32_t* next;
    const uint32_t* end;
    uint32_t weight;
  };

  bool OpenCursors();
  void ScaleWeights(uint32_t total);
  template <typename Sum>
  void MakeShortlist(std::span<Sum> sums);
  template <typename Sum>
  size_t AddPostings(uint32_t first, std::span<Sum> sums);
  template <typename Sum>
  void TakeFewSums(uint32_t first, std::span<Sum> sums);
  template <typename Sum>
  void TakeManySums(uint32_t first, std::span<Sum> sums);
  template <typename Sum>
  Sum FloorFrom(uint32_t entry) const;
  void OfferPending();
  void SetTrueCosines();

  const TermIndex& index_;
  Shortlist shortlist_;
  std::vector<float> lengths_;  // Of the first entry of each stretch.
  // By place in a block of entries. All are 0 between blocks.
  Buffer<uint8_t> narrow_sums_;
  Buffer<uint16_t> wide_sums_;
  std::vector<uint16_t> own_squares_;  // By term. 0 between searches.

  // Of the search at hand.
  uint32_t entry_ = kNone;
  std::vector<uint64_t> by_rarity_;  // A count of postings above a place.
  std::vector<Cursor> cursors_;
  Buffer<EntrySum> pending_;  // Sums that may be high enough for the shortlist.
  size_t pending_count_ = 0;
  std::vector<ScoredEntry> nearest_;
};

}  // namespace himag

#endif  // HIMAG_ENGINE_WORDS_ENTRY_SEARCH_H_
