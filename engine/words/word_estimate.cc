#include "engine/words/word_estimate.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <vector>

#include "engine/words/neighbor_search.h"
#include "util/status.h"

namespace himag {
namespace {

// Nodes that are spread evenly over the order of ids, or all if they are few.
std::vector<uint32_t> SampleOfPosts(const NodeLog& nodes) {
  constexpr size_t kSample = 300;
  std::vector<uint32_t> all = IdOrder().Sort(nodes);
  // The neighbours of the sample are searched too.
  if (all.size() <= kSample * kWordNeighbors / 2) return all;
  std::vector<uint32_t> sample(kSample);
  for (size_t place = 0; place < kSample; ++place)
    sample[place] = all[place * all.size() / kSample];
  return sample;
}

}  // namespace

absl::StatusOr<LinkEstimate> EstimateWordLinks(const LinkInput& input,
                                               const Context& context) {
  using Clock = std::chrono::steady_clock;
  const NodeLog& nodes = input.nodes;
  if (nodes.size() == 0) return LinkEstimate{.exact = true};
  const Clock::time_point start = Clock::now();
  TermReader reader;
  RETURN_IF_ERROR(reader.Update(input, context));
  RETURN_IF_ERROR(context.CheckMemory(
      "estimating links by words",
      reader.bytes() + TermIndex::BytesFor(nodes, reader) +
          context.threads * BytesOfWordSearch(nodes, reader)));
  const TermIndex index(nodes, reader);
  const Clock::duration indexing = Clock::now() - start;

  const std::vector<uint8_t> has_list(nodes.node_limit());
  const std::vector<uint32_t> sample = SampleOfPosts(nodes);
  const Clock::time_point search_start = Clock::now();
  ASSIGN_OR_RETURN(
      const std::vector<WordList> lists,
      ChooseWordNeighbors(nodes, index, sample, has_list, context));
  std::vector<uint32_t> chosen;
  for (const WordList& list : lists) {
    for (const WordLink& link : list) chosen.push_back(link.node);
  }
  std::ranges::sort(chosen);
  chosen.erase(std::unique(chosen.begin(), chosen.end()), chosen.end());
  ASSIGN_OR_RETURN(
      const std::vector<WordList> answers,
      ChooseWordNeighbors(nodes, index, chosen, has_list, context));
  const std::chrono::duration<double> searching = Clock::now() - search_start;

  double edges = 0;  // One that both ends choose counts half for each.
  for (size_t place = 0; place < sample.size(); ++place) {
    for (const WordLink& link : lists[place]) {
      const WordList& answer =
          answers[std::ranges::lower_bound(chosen, link.node) - chosen.begin()];
      const bool mutual =
          std::ranges::count(answer, sample[place], &WordLink::node) > 0;
      edges += mutual ? 0.5 : 1;
    }
  }
  const double posts = nodes.size();
  const uint64_t pairs = std::llround(edges * posts / sample.size());
  return LinkEstimate{
      .edges = pairs,
      .pairs = pairs,
      .exact = sample.size() == nodes.size(),
      .time = indexing + searching * posts / (sample.size() + chosen.size())};
}

}  // namespace himag
