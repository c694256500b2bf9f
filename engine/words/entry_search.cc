#include "engine/words/entry_search.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <utility>

namespace himag {
namespace {

// Entries are summed block by block, so that the sums stay in the CPU's cache.
constexpr size_t kBlockBytes = 1 << 15;
// The entries of a stretch are so alike in length that one floor serves all.
constexpr size_t kStretch = 8 * kSumsPerStep;
// Up to this many postings in a block, it is quicker to visit their sums than
// to scan all.
constexpr size_t kFewPostings = 256;
// Sums of one byte are twice as fast, and fine enough for this many terms.
constexpr size_t kMostNarrowTerms = 64;
// How much longer the shortlist is than the answer: to make up for rounding,
// and for that and unread postings.
constexpr size_t kSpareForRounding = 5;
constexpr size_t kSpareForUnread = 15;
// Sums wait until there are so many, while their entries' lengths are fetched.
constexpr size_t kPendingSums = 8;
constexpr size_t kPostingsPerLine = 16;  // Of the cache.

}  // namespace

EntrySearch::EntrySearch(const TermIndex& index, Shortlist shortlist)
    : index_(index),
      shortlist_(std::move(shortlist)),
      narrow_sums_(kBlockBytes, 0),
      wide_sums_(kBlockBytes / sizeof(uint16_t), 0),
      own_squares_(index.term_limit()),
      pending_(kPendingSums + kStretch) {
  for (size_t entry = 0; entry < index.size(); entry += kStretch)
    lengths_.push_back(1 / index.inverse_lengths()[entry]);
}

uint64_t EntrySearch::BytesFor(uint64_t term_limit) {
  return 2 * kBlockBytes + sizeof(EntrySum) * kStretch +
         sizeof(uint16_t) * term_limit;
}

std::span<const ScoredEntry> EntrySearch::Nearest(uint32_t entry, size_t count,
                                                  uint32_t barred_author) {
  entry_ = entry;
  const size_t spare = OpenCursors() ? kSpareForRounding : kSpareForUnread;
  shortlist_.Reset(count + spare, barred_author);
  if (index_.size() <= wide_sums_.size() ||
      cursors_.size() > kMostNarrowTerms) {
    MakeShortlist<uint16_t>(wide_sums_);
  } else {
    MakeShortlist<uint8_t>(narrow_sums_);
  }
  SetTrueCosines();
  if (nearest_.size() <= count) return nearest_;
  std::ranges::nth_element(nearest_, nearest_.begin() + count, std::greater());
  return std::span(nearest_).first(count);
}

// Chooses the postings to read, and returns whether they are all.
bool EntrySearch::OpenCursors() {
  const std::span<const uint32_t> terms = index_.TermsOf(entry_);
  by_rarity_.clear();
  for (size_t place = 0; place < terms.size(); ++place) {
    const std::span<const uint32_t> others = index_.EntriesWith(terms[place]);
    __builtin_prefetch(others.data());
    by_rarity_.push_back(uint64_t{others.size()} << 32 | place);
  }
  std::ranges::sort(by_rarity_);
  cursors_.clear();
  size_t left = kMostPostings;
  bool all = true;
  for (const uint64_t key : by_rarity_) {
    const uint32_t term = terms[static_cast<uint32_t>(key)];
    const std::span<const uint32_t> others = index_.EntriesWith(term);
    const size_t fair_share = left / (terms.size() - cursors_.size());
    const size_t count = std::min(fair_share, others.size());
    cursors_.push_back({.next = others.data(),
                        .end = others.data() + count,
                        .weight = index_.SquareOf(term)});
    left -= count;
    all = all && count == others.size();
  }
  return all;
}

// Rounds the cursors' weights to units in which they add up to `total`.
void EntrySearch::ScaleWeights(uint32_t total) {
  double all_squares = 0;
  for (const Cursor& cursor : cursors_) all_squares += cursor.weight;
  double squares = 0;
  uint32_t given = 0;
  for (Cursor& cursor : cursors_) {
    squares += cursor.weight;
    cursor.weight =
        static_cast<uint32_t>(squares * total / all_squares) - given;
    given += cursor.weight;
  }
}

template <typename Sum>
void EntrySearch::MakeShortlist(std::span<Sum> sums) {
  constexpr Sum kWhole = std::numeric_limits<Sum>::max();
  ScaleWeights(kWhole);
  for (size_t first = 0; first < index_.size(); first += sums.size()) {
    // Entries from here on are too long to be near, whatever they share.
    if (FloorFrom<Sum>(first) == kWhole) break;
    if (AddPostings(first, sums) <= kFewPostings) {
      TakeFewSums(first, sums);
    } else {
      TakeManySums(first, sums);
    }
  }
  OfferPending();
}

// Adds up the postings in the block that starts at entry `first`, and returns
// how many they are.
template <typename Sum>
size_t EntrySearch::AddPostings(uint32_t first, std::span<Sum> sums) {
  const size_t limit = first + sums.size();
  size_t count = 0;
  for (Cursor& cursor : cursors_) {
    const uint32_t* next = cursor.next;
    const uint32_t* const end = cursor.end;
    const auto weight = static_cast<Sum>(cursor.weight);
    for (; end - next >= 4 && next[3] < limit; next += 4) {
      const size_t a = next[0];
      const size_t b = next[1];
      const size_t c = next[2];
      const size_t d = next[3];
      sums[a - first] += weight;
      sums[b - first] += weight;
      sums[c - first] += weight;
      sums[d - first] += weight;
    }
    for (; next != end && *next < limit; ++next) sums[*next - first] += weight;
    const size_t unread = end - next;
    __builtin_prefetch(next + std::min(unread, kPostingsPerLine));
    __builtin_prefetch(next + std::min(unread, 2 * kPostingsPerLine));
    count += next - cursor.next;
    cursor.in_block = std::exchange(cursor.next, next);
  }
  return count;
}

template <typename Sum>
void EntrySearch::TakeFewSums(uint32_t first, std::span<Sum> sums) {
  const Sum floor = FloorFrom<Sum>(first);
  size_t count = pending_count_;
  for (const Cursor& cursor : cursors_) {
    for (const uint32_t entry : std::span(cursor.in_block, cursor.next)) {
      const Sum sum = std::exchange(sums[entry - first], 0);
      pending_[count] = {entry, sum};
      count += sum > floor ? 1 : 0;
    }
  }
  pending_count_ = count;
  if (pending_count_ >= kPendingSums) OfferPending();
}

template <typename Sum>
void EntrySearch::TakeManySums(uint32_t first, std::span<Sum> sums) {
  const size_t entries = std::min<size_t>(sums.size(), index_.size() - first);
  for (size_t place = 0; place < entries; place += kStretch) {
    EntrySum* const out = &pending_[pending_count_];
    const size_t count =
        TakeHighSums(sums.subspan(place, kStretch),
                     FloorFrom<Sum>(first + place), first + place, out);
    for (const EntrySum& high : std::span(out, count))
      __builtin_prefetch(&index_.inverse_lengths()[high.entry]);
    pending_count_ += count;
    if (pending_count_ >= kPendingSums) OfferPending();
  }
}

// What the sum of an entry must exceed to make the shortlist, if it is in the
// stretch of `entry` or a later one. Lengths ascend.
template <typename Sum>
Sum EntrySearch::FloorFrom(uint32_t entry) const {
  const float floor = shortlist_.least_score() * lengths_[entry / kStretch];
  return static_cast<Sum>(
      std::min<float>(floor, std::numeric_limits<Sum>::max()));
}

void EntrySearch::OfferPending() {
  const std::span<const float> inverse_lengths = index_.inverse_lengths();
  for (const auto [entry, sum] : std::span(pending_).first(pending_count_)) {
    if (entry == entry_) continue;
    shortlist_.Offer({static_cast<float>(sum) * inverse_lengths[entry], entry});
  }
  pending_count_ = 0;
}

// Fills `nearest_` with the entries of the shortlist.
void EntrySearch::SetTrueCosines() {
  const std::span<const float> inverse_lengths = index_.inverse_lengths();
  const std::span<const uint32_t> terms = index_.TermsOf(entry_);
  for (const ScoredEntry& found : shortlist_.entries()) {
    const std::span<const uint32_t> others = index_.TermsOf(found.entry());
    __builtin_prefetch(&others.front());
    __builtin_prefetch(&others.back());
  }
  for (const uint32_t term : terms) own_squares_[term] = index_.SquareOf(term);
  nearest_.clear();
  for (const ScoredEntry& found : shortlist_.entries()) {
    const uint32_t other = found.entry();
    uint32_t shared = 0;
    for (const uint32_t term : index_.TermsOf(other))
      shared += own_squares_[term];
    const float scale = inverse_lengths[entry_] * inverse_lengths[other];
    nearest_.emplace_back(static_cast<float>(shared) * scale, other);
  }
  for (const uint32_t term : terms) own_squares_[term] = 0;
}

}  // namespace himag
