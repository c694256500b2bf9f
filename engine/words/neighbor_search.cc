#include "engine/words/neighbor_search.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "engine/words/entry_search.h"
#include "util/status.h"

namespace himag {
namespace {

// The post that stands for the copies of each entry.
struct Spokesmen {
  Spokesmen(const NodeLog& log, const TermIndex& index,
            std::span<const uint8_t> has_list) {
    nodes.reserve(index.size());
    for (uint32_t entry = 0; entry < index.size(); ++entry) {
      const std::span<const uint32_t> copies = index.NodesOf(entry);
      const auto listed = std::ranges::find_if(
          copies, [&](uint32_t node) { return has_list[node] != 0; });
      nodes.push_back(listed != copies.end() ? *listed : copies.front());
    }
    if (log.authors().size() == 0) return;
    std::vector<uint8_t> seen(log.authors().size());
    size_t voices = 0;
    for (const uint32_t node : nodes) {
      const uint32_t author = log.Of(node).author;
      authors.push_back(author);
      if (author == kNone || seen[author] == 0) ++voices;
      if (author != kNone) seen[author] = 1;
    }
    // Where authors are few, each must give more if lists are to fill.
    most_per_author =
        std::max(most_per_author, kWordNeighbors / std::max<size_t>(voices, 1));
  }

  std::vector<uint32_t> nodes;  // By entry.
  // By entry, with kNone where it is unknown. Empty if the log has no authors.
  std::vector<uint32_t> authors;
  size_t most_per_author = 2;  // In one list.
};

WordList ListOfSpokesman(const Spokesmen& spokesmen, uint32_t entry,
                         EntrySearch& search) {
  const uint32_t author =
      spokesmen.authors.empty() ? kNone : spokesmen.authors[entry];
  auto nearest = search.Nearest(entry, kWordNeighbors, author);
  if (nearest.empty() && author != kNone)
    nearest = search.Nearest(entry, kWordNeighbors, kNone);
  WordList list;
  list.reserve(nearest.size());
  for (const ScoredEntry& found : nearest) {
    list.push_back(
        WordLink::WithCosine(spokesmen.nodes[found.entry()], found.score()));
  }
  return list;
}

// The places in `choosers` of those that have an entry. Posts with a term in
// common come together, since their searches read much of the same memory.
std::vector<uint32_t> OrderOfSearches(const TermIndex& index,
                                      std::span<const uint32_t> choosers) {
  std::vector<std::pair<uint32_t, uint32_t>> terms_and_places;
  for (uint32_t place = 0; place < choosers.size(); ++place) {
    const uint32_t entry = index.EntryOf(choosers[place]);
    if (entry == kNone) continue;
    uint32_t commonest = index.TermsOf(entry).front();
    size_t most = 0;
    for (const uint32_t term : index.TermsOf(entry)) {
      const size_t postings = index.EntriesWith(term).size();
      if (postings <= most) continue;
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
    if (!search) {
      search = std::make_unique<EntrySearch>(
          index, Shortlist(spokesmen.authors, nodes.authors().size(),
                           spokesmen.most_per_author));
    }
    const size_t begin = task * kChoosersPerTask;
    const size_t count = std::min(kChoosersPerTask, order.size() - begin);
    for (const uint32_t place : std::span(order).subspan(begin, count)) {
      const uint32_t entry = index.EntryOf(choosers[place]);
      const uint32_t spokesman = spokesmen.nodes[entry];
      lists[place] = spokesman == choosers[place]
                         ? ListOfSpokesman(spokesmen, entry, *search)
                         : WordList{WordLink::WithCosine(spokesman, 1)};
    }
    return absl::OkStatus();
  };
  const size_t tasks = (order.size() + kChoosersPerTask - 1) / kChoosersPerTask;
  RETURN_IF_ERROR(ParallelFor(context, "linking posts", tasks, choose));
  return lists;
}

uint64_t BytesOfWordSearch(const NodeLog& nodes, const TermReader& reader) {
  return EntrySearch::BytesFor(reader.squares().size()) +
         nodes.authors().size();
}

}  // namespace himag
