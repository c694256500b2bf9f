#include "engine/himag/thresholds.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace himag {
namespace {

// The ranks of the thresholds among `count` descending weights, ascending.
std::vector<uint64_t> Ranks(uint64_t count, double shave_rate) {
  std::vector<uint64_t> ranks;
  const auto all = static_cast<double>(count);
  double kept = 1;
  while (kept * all >= 1) {
    ranks.push_back(static_cast<uint64_t>(std::nearbyint(kept * all)) - 1);
    kept *= 1 - shave_rate;
  }
  std::ranges::reverse(ranks);
  return ranks;
}

std::vector<double> Distinct(std::vector<double> sorted) {
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  return sorted;
}

}  // namespace

std::vector<double> Thresholds(const Histogram& weights, double shave_rate) {
  std::vector<double> thresholds;
  auto bar = weights.bars().begin();
  uint64_t stronger = 0;  // Pairs in the bars before `bar`.
  for (const uint64_t rank : Ranks(weights.Total(), shave_rate)) {
    while (stronger + bar->pairs <= rank) stronger += bar++->pairs;
    thresholds.push_back(bar->weight);
  }
  return Distinct(std::move(thresholds));
}

std::vector<double> Thresholds(const WeightBins& weights, double shave_rate) {
  const std::vector<WeightBins::Bin>& bins = weights.bins();
  const std::vector<uint64_t> ranks = Ranks(weights.edges().size(), shave_rate);

  // Only the bins that hold a rank, and several weights, need a closer look.
  std::vector<size_t> bin_of_rank;
  std::vector<std::vector<double>> contents(bins.size());
  std::vector<uint8_t> wanted(bins.size());
  size_t index = 0;
  for (const uint64_t rank : ranks) {
    while (bins[index].begin + bins[index].size <= rank) ++index;
    bin_of_rank.push_back(index);
    if (!bins[index].mixed()) continue;
    wanted[index] = 1;
    contents[index].reserve(bins[index].size);
  }
  if (std::ranges::count(wanted, 1) > 0) {
    for (const Edge& edge : weights.edges()) {
      index = weights.IndexOf(edge.weight);
      if (wanted[index] != 0) contents[index].push_back(edge.weight);
    }
  }

  std::vector<double> thresholds(ranks.size());
  for (size_t i = ranks.size(); i-- > 0;) {
    const WeightBins::Bin& bin = bins[bin_of_rank[i]];
    thresholds[i] = bin.highest;
    if (!bin.mixed()) continue;
    std::vector<double>& content = contents[bin_of_rank[i]];
    const size_t place = ranks[i] - bin.begin;
    std::ranges::nth_element(content, content.begin() + place, std::greater());
    thresholds[i] = content[place];
    content.resize(place + 1);  // The ranks still to find are no greater.
  }
  return Distinct(std::move(thresholds));
}

}  // namespace himag
