#include "engine/words/neighbor_search.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>

#include "util/status.h"

namespace himag {
namespace {

constexpr size_t kMostPostings = 6000;  // That one search reads.
// Entries are summed block by block, so that the sums stay in the CPU's cache.
constexpr uint32_t kEntriesPerBlock = 1 << 15;
constexpr uint32_t kEntriesPerBound = 128;
constexpr ptrdiff_t kPostingsAhead = 16;  // A line of that cache.

// How many postings a search reads, those of the rarest terms first. Postings
// take longer to reach in a large index, so there a search reads fewer.
size_t PostingsPerSearch(uint32_t entries) {
  constexpr double kFewEntries = 100'000;
  const double share = std::sqrt(kFewEntries / std::max(entries, 1U));
  return static_cast<size_t>(kMostPostings * std::clamp(share, 0.7, 1.0));
}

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

// The post that stands for the copies of each entry.
struct Spokesmen {
  Spokesmen(const NodeLog& log, const TermIndex& index,
            std::span<const uint8_t> has_list)
      : author_limit(log.authors().size()) {
    std::vector<uint8_t> seen(author_limit);
    size_t voices = 0;
    for (uint32_t entry = 0; entry < index.size(); ++entry) {
      const std::span<const uint32_t> copies = index.NodesOf(entry);
      const auto listed = std::ranges::find_if(
          copies, [&](uint32_t node) { return has_list[node] != 0; });
      nodes.push_back(listed != copies.end() ? *listed : copies.front());
      const uint32_t author = log.Of(nodes.back()).author;
      authors.push_back(author);
      has_authors |= author != kNone;
      if (author == kNone || std::exchange(seen[author], 1) == 0) ++voices;
    }
    // Where authors are few, each must give more if lists are to fill.
    most_per_author =
        std::max<size_t>(2, kWordNeighbors / std::max<size_t>(voices, 1));
  }

  std::vector<uint32_t> nodes;    // By entry.
  std::vector<uint32_t> authors;  // By entry. kNone if it is unknown.
  uint32_t author_limit;
  bool has_authors = false;
  size_t most_per_author;  // In one list.
};

// The working memory of one thread.
class EntrySearch {
 public:
  EntrySearch(const TermIndex& index, const Spokesmen& spokesmen)
      : index_(index),
        spokesmen_(spokesmen),
        postings_(PostingsPerSearch(index.size())),
        sums_(std::min(index.size(), kEntriesPerBlock)),
        touched_(postings_ + 1),
        own_squares_(index.term_limit()),
        author_counts_(spokesmen.author_limit),
        author_floors_(spokesmen.author_limit) {
    for (uint32_t entry = 0; entry < index.size(); entry += kEntriesPerBound)
      bounds_.push_back(index.inverse_lengths()[entry]);
  }

  WordList Choose(uint32_t entry) {
    const uint32_t author = spokesmen_.authors[entry];
    Search(entry, author);
    if (best_.empty() && author != kNone) Search(entry, kNone);
    WordList list;
    list.reserve(best_.size());
    for (const ScoredEntry& found : best_) {
      list.push_back(
          WordLink::WithCosine(spokesmen_.nodes[found.entry()], found.score()));
    }
    return list;
  }

 private:
  // What is yet to be read of a term's postings.
  struct Cursor {
    const uint32_t* next;
    const uint32_t* end;
    int32_t square;
  };

  // Leaves the nearest entries in `best_`, with their cosines.
  void Search(uint32_t entry, uint32_t barred_author) {
    // If postings stay unread, the sums fall short, and only make a shortlist.
    const size_t spare = OpenCursors(entry) ? 0 : postings_ / 80;
    const size_t limit = kWordNeighbors + spare;
    best_.clear();
    least_score_ = 0;
    for (uint32_t block = 0; block < index_.size(); block += kEntriesPerBlock) {
      const size_t touched = AddUpBlock(block);
      for (const uint32_t place : std::span(touched_).first(touched)) {
        const auto sum = static_cast<float>(std::exchange(sums_[place], 0));
        const uint32_t other = block + place;
        // Lengths ascend, so this bounds the score with few reads of memory.
        const float most = sum * bounds_[other / kEntriesPerBound];
        if (most < least_score_ || other == entry) continue;
        if (barred_author == kNone ||
            barred_author != spokesmen_.authors[other]) {
          Offer({sum * index_.inverse_lengths()[other], other}, limit);
        }
      }
    }
    KeepBest(limit);
    SetTrueCosines(entry);
    KeepBest(kWordNeighbors);
    for (const uint32_t author : full_authors_) author_floors_[author] = 0;
    full_authors_.clear();
    std::ranges::sort(best_, std::greater<>());
  }

  // Chooses the postings to read, and returns whether they are all.
  bool OpenCursors(uint32_t entry) {
    const std::span<const uint32_t> terms = index_.TermsOf(entry);
    by_rarity_.clear();
    for (size_t place = 0; place < terms.size(); ++place) {
      const uint64_t postings = index_.EntriesWith(terms[place]).size();
      by_rarity_.push_back(postings << 32 | place);
    }
    std::ranges::sort(by_rarity_);
    cursors_.clear();
    size_t left = postings_;
    for (const uint64_t key : by_rarity_) {
      const uint32_t term = terms[static_cast<uint32_t>(key)];
      const std::span<const uint32_t> others = index_.EntriesWith(term);
      const size_t count = std::min(left, others.size());
      cursors_.push_back({others.data(), others.data() + count,
                          static_cast<int32_t>(index_.SquareOf(term))});
      __builtin_prefetch(others.data());
      if (count < others.size()) return false;
      left -= count;
    }
    return true;
  }

  // Sums the squares of the postings in the block that starts at entry `block`.
  // Returns how many places have a sum.
  size_t AddUpBlock(uint32_t block) {
    int32_t* const sums = sums_.data();
    uint32_t* const touched = touched_.data();
    size_t count = 0;
    for (Cursor& cursor : cursors_) {
      auto [next, end, square] = cursor;
      for (; next != end && *next - block < kEntriesPerBlock; ++next) {
        const uint32_t place = *next - block;
        // Whether a place is new is a coin toss, so nothing branches on it.
        touched[count] = place;
        count += sums[place] == 0 ? 1 : 0;
        sums[place] += square;
      }
      cursor.next = next;
      if (end - next > kPostingsAhead)
        __builtin_prefetch(next + kPostingsAhead);
    }
    return count;
  }

  void Offer(ScoredEntry found, size_t limit) {
    if (found.score() < least_score_) return;
    if (!full_authors_.empty()) {
      const uint32_t author = spokesmen_.authors[found.entry()];
      if (author != kNone && found.score() < author_floors_[author]) return;
    }
    best_.push_back(found);
    if (best_.size() < 3 * limit) return;
    KeepBest(limit);
    if (best_.size() == limit) least_score_ = best_.back().score();
  }

  void SetTrueCosines(uint32_t entry) {
    const std::span<const float> inverse_lengths = index_.inverse_lengths();
    const std::span<const uint32_t> terms = index_.TermsOf(entry);
    for (const uint32_t term : terms)
      own_squares_[term] = index_.SquareOf(term);
    for (const ScoredEntry& found : best_) {
      const std::span<const uint32_t> others = index_.TermsOf(found.entry());
      __builtin_prefetch(&others.front());
      __builtin_prefetch(&others.back());
    }
    for (ScoredEntry& found : best_) {
      const uint32_t other = found.entry();
      uint32_t shared = 0;
      for (const uint32_t term : index_.TermsOf(other))
        shared += own_squares_[term];
      const float scale = inverse_lengths[entry] * inverse_lengths[other];
      found = ScoredEntry(static_cast<float>(shared) * scale, other);
    }
    for (const uint32_t term : terms) own_squares_[term] = 0;
  }

  // Cuts `best_` down to `limit`. If it then has so many, the worst is last.
  void KeepBest(size_t limit) {
    if (spokesmen_.has_authors) ThinOutAuthors();
    if (best_.size() < limit) return;
    std::nth_element(best_.begin(), best_.begin() + limit - 1, best_.end(),
                     std::greater<>());
    best_.erase(best_.begin() + limit, best_.end());
  }

  // Keeps in `best_` only the best few of each author.
  void ThinOutAuthors() {
    std::ranges::sort(best_, std::greater<>());
    size_t kept = 0;
    for (const ScoredEntry found : best_) {
      const uint32_t author = spokesmen_.authors[found.entry()];
      if (author != kNone) {
        if (author_counts_[author] == spokesmen_.most_per_author) continue;
        ++author_counts_[author];
        if (author_counts_[author] == spokesmen_.most_per_author) {
          if (author_floors_[author] == 0) full_authors_.push_back(author);
          author_floors_[author] = found.score();
        }
      }
      best_[kept++] = found;
    }
    best_.erase(best_.begin() + kept, best_.end());
    for (const ScoredEntry& found : best_) {
      const uint32_t author = spokesmen_.authors[found.entry()];
      if (author != kNone) author_counts_[author] = 0;
    }
  }

  const TermIndex& index_;
  const Spokesmen& spokesmen_;
  const size_t postings_;              // The most that a search reads.
  std::vector<int32_t> sums_;          // By place in a block. 0 between blocks.
  std::vector<uint32_t> touched_;      // The places that have a sum.
  std::vector<uint16_t> own_squares_;  // By term. 0 between searches.
  std::vector<uint8_t> author_counts_;  // 0 between searches.
  // By author: the score that one more post needs. 0 but for `full_authors_`.
  std::vector<float> author_floors_;
  std::vector<uint32_t> full_authors_;
  std::vector<uint64_t> by_rarity_;  // A count of postings above a place.
  std::vector<float> bounds_;  // Every kEntriesPerBound-th inverse length.
  std::vector<Cursor> cursors_;
  std::vector<ScoredEntry> best_;
  float least_score_ = 0;  // That an entry needs to join `best_`.
};

// The places in `choosers` of those that have an entry. Posts with a term in
// common come together, since their searches read much of the same memory.
std::vector<uint32_t> OrderOfSearches(const TermIndex& index,
                                      std::span<const uint32_t> choosers) {
  const size_t likely_read = PostingsPerSearch(index.size()) / 2;
  std::vector<std::pair<uint32_t, uint32_t>> terms_and_places;
  for (uint32_t place = 0; place < choosers.size(); ++place) {
    const uint32_t entry = index.EntryOf(choosers[place]);
    if (entry == kNone) continue;
    uint32_t commonest = index.TermsOf(entry).front();
    size_t most = 0;
    for (const uint32_t term : index.TermsOf(entry)) {
      const size_t postings = index.EntriesWith(term).size();
      if (postings <= most || postings > likely_read) continue;
      most = postings;
      commonest = term;
    }
    terms_and_places.emplace_back(commonest, place);
  }
  std::ranges::sort(terms_and_places);
  std::vector<uint32_t> places;
  places.reserve(terms_and_places.size());
  for (const auto& [term, place] : terms_and_places) places.push_back(place);
  return places;
}

}  // namespace

absl::StatusOr<std::vector<WordList>> ChooseWordNeighbors(
    const NodeLog& nodes, const TermIndex& index,
    std::span<const uint32_t> choosers, std::span<const uint8_t> has_list,
    const Context& context) {
  constexpr size_t kChoosersPerTask = 128;
  const Spokesmen spokesmen(nodes, index, has_list);
  const std::vector<uint32_t> order = OrderOfSearches(index, choosers);
  std::vector<WordList> lists(choosers.size());
  std::vector<std::unique_ptr<EntrySearch>> searches(context.threads);
  const auto choose = [&](size_t task, int worker) {
    std::unique_ptr<EntrySearch>& search = searches[worker];
    if (!search) search = std::make_unique<EntrySearch>(index, spokesmen);
    const size_t begin = task * kChoosersPerTask;
    const size_t count = std::min(kChoosersPerTask, order.size() - begin);
    for (const uint32_t place : std::span(order).subspan(begin, count)) {
      const uint32_t entry = index.EntryOf(choosers[place]);
      const uint32_t spokesman = spokesmen.nodes[entry];
      lists[place] = spokesman == choosers[place]
                         ? search->Choose(entry)
                         : WordList{WordLink::WithCosine(spokesman, 1)};
    }
    return absl::OkStatus();
  };
  const size_t tasks = (order.size() + kChoosersPerTask - 1) / kChoosersPerTask;
  RETURN_IF_ERROR(ParallelFor(context, "linking posts", tasks, choose));
  return lists;
}

uint64_t BytesOfWordSearch(const NodeLog& nodes, const TermReader& reader) {
  return sizeof(uint32_t) * (kEntriesPerBlock + kMostPostings) +
         sizeof(uint16_t) * reader.squares().size() +
         (1 + sizeof(float)) * nodes.authors().size();
}

}  // namespace himag
