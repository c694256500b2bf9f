#include "engine/words/entry_search.h"

#include <hwy/targets.h>

#include <functional>
#include <set>

#include "tests/engine/words/word_graph.h"
#include "tests/support/random_graphs.h"

namespace himag {
namespace {

constexpr size_t kNearestWanted = 30;

TermIndex IndexOfGraph(WordGraph& graph) {
  TermReader reader;
  Must(reader.Update(graph.Input(), {.threads = 2}));
  return {graph.nodes, reader};
}

// The cosines of `entry` with all entries, and 0 for itself.
std::vector<float> PlainCosinesOf(const TermIndex& index, uint32_t entry) {
  std::vector<float> cosines(index.size());
  for (const uint32_t term : index.TermsOf(entry)) {
    for (const uint32_t other : index.EntriesWith(term))
      cosines[other] += index.SquareOf(term);
  }
  for (uint32_t other = 0; other < index.size(); ++other) {
    cosines[other] *=
        index.inverse_lengths()[entry] * index.inverse_lengths()[other];
  }
  cosines[entry] = 0;
  return cosines;
}

// The share of the true nearest that are found, for every `step`-th entry.
double ShareOfNearestFound(const TermIndex& index, uint32_t step) {
  EntrySearch search(index, Shortlist({}, 0, 1));
  double wanted = 0;
  double found = 0;
  for (uint32_t entry = 0; entry < index.size(); entry += step) {
    const std::vector<float> cosines = PlainCosinesOf(index, entry);
    std::vector<float> best(kNearestWanted);
    std::ranges::partial_sort_copy(cosines, best, std::greater());
    std::erase(best, 0);
    wanted += best.size();
    for (const ScoredEntry near :
         search.Nearest(entry, kNearestWanted, kNone)) {
      EXPECT_FLOAT_EQ(near.score(), cosines[near.entry()]);
      found += near.score() >= best.back() ? 1 : 0;
    }
  }
  return found / wanted;
}

TEST(EntrySearchTest, FindsTheNearestInEveryBlockOfALargeIndex) {
  Dice dice(1);
  WordGraph graph;
  for (size_t post = 0; post < 36000; ++post) {
    std::string caption;
    for (uint32_t count = 2 + dice.Below(3); count > 0; --count)
      caption += fmt::format("w{} ", dice.Below(1 + dice.Below(1500)));
    graph.Put(fmt::format("p{}", post), caption);
  }
  const TermIndex index = IndexOfGraph(graph);
  ASSERT_GT(index.size(), 1 << 15);
  EXPECT_GT(ShareOfNearestFound(index, 701), 0.98);
}

TEST(EntrySearchTest, FindsTheNearestThoughPostingsStayUnread) {
  Dice dice(2);
  WordGraph graph;
  for (size_t post = 0; post < 100; ++post) {
    std::string caption;
    for (size_t word = 0; word < 2100; ++word) {
      if (dice.Below(100) < 44) caption += fmt::format("w{} ", word);
    }
    graph.Put(fmt::format("p{}", post), caption);
  }
  // Among so many more posts, none of those words is too common to count.
  for (size_t post = 100; post < 300; ++post)
    graph.Put(fmt::format("p{}", post), fmt::format("x{} x{}", post, post + 1));
  const TermIndex index = IndexOfGraph(graph);
  size_t postings = 0;
  for (const uint32_t term : index.TermsOf(index.size() - 1))
    postings += index.EntriesWith(term).size();
  ASSERT_GT(postings, EntrySearch::kMostPostings);
  // The hardest case: all are about equally near, and the longest stay unread.
  EXPECT_GT(ShareOfNearestFound(index, 13), 0.7);
}

TEST(EntrySearchTest, AShortlistKeepsTheBestFewOfEachAuthor) {
  constexpr uint32_t kAuthors = 6;
  Dice dice(3);
  std::vector<uint32_t> authors(80);
  for (uint32_t& author : authors)
    author = dice.Below(8) == 0 ? kNone : dice.Below(kAuthors);
  Shortlist list(authors, kAuthors, 2);
  for (size_t limit = 1; limit < 30; ++limit) {
    const uint32_t barred = limit % 2 == 0 ? kNone : dice.Below(kAuthors);
    list.Reset(limit, barred);
    std::vector<uint32_t> order = Iota(80);
    dice.Shuffle(order);
    std::vector<ScoredEntry> offers;
    for (const uint32_t entry : order)
      list.Offer(offers.emplace_back(dice.Below(20), entry));

    std::ranges::sort(offers, std::greater());
    std::multiset<uint32_t> taken;
    std::vector<uint32_t> expected;
    for (const ScoredEntry offer : offers) {
      const uint32_t author = authors[offer.entry()];
      if (author != kNone && (author == barred || taken.count(author) == 2))
        continue;
      taken.insert(author);
      if (expected.size() < limit) expected.push_back(offer.entry());
    }
    std::vector<uint32_t> kept;
    for (const ScoredEntry best : list.entries()) kept.push_back(best.entry());
    EXPECT_EQ(kept, expected);
  }
}

template <typename Sum>
void ExpectHighSumsAreTaken(Dice& dice, uint32_t limit) {
  const Sum floor = limit - limit / 50;
  std::vector<Sum> sums(4 * kSumsPerStep);
  std::vector<std::pair<uint32_t, uint32_t>> expected;
  for (uint32_t place = 0; place < sums.size(); ++place) {
    sums[place] = dice.Below(limit);
    if (sums[place] > floor) expected.emplace_back(7 + place, sums[place]);
  }
  std::vector<EntrySum> out(sums.size());
  out.resize(TakeHighSums(sums, floor, 7, out.data()));
  std::vector<std::pair<uint32_t, uint32_t>> taken;
  taken.reserve(out.size());
  for (const auto [entry, sum] : out) taken.emplace_back(entry, sum);
  EXPECT_EQ(taken, expected);
  EXPECT_THAT(sums, testing::Each(0));
}

TEST(EntrySearchTest, EveryInstructionSetTakesTheHighSums) {
  Dice dice(4);
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    ExpectHighSumsAreTaken<uint8_t>(dice, 1 << 8);
    ExpectHighSumsAreTaken<uint16_t>(dice, 1 << 16);
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace himag
