#include "engine/scores/agreement.h"

#include <algorithm>
#include <cmath>

namespace himag {
namespace {

uint64_t PairsAmong(uint64_t nodes) { return nodes * (nodes - 1) / 2; }

double Ratio(double part, double whole) { return whole > 0 ? part / whole : 0; }

// Calls `visit(group in first, group in second, nodes in both)` for each cell
// of the contingency table that is not empty, in ascending order. Background is
// in no cell.
template <typename Visit>
void ForEachCell(std::span<const uint32_t> first,
                 std::span<const uint32_t> second, Visit visit) {
  std::vector<NodePair> cells;
  for (size_t node = 0; node < first.size(); ++node) {
    if (first[node] != kNone && second[node] != kNone) {
      cells.emplace_back(first[node], second[node]);
    }
  }
  std::sort(cells.begin(), cells.end());
  for (size_t begin = 0, end = 0; begin < cells.size(); begin = end) {
    while (end < cells.size() && cells[end] == cells[begin]) ++end;
    visit(cells[begin].first, cells[begin].second,
          static_cast<uint32_t>(end - begin));
  }
}

double Entropy(std::span<const uint32_t> sizes, double nodes) {
  double entropy = 0;
  for (const uint32_t size : sizes) {
    entropy -= size / nodes * std::log(size / nodes);
  }
  return entropy;
}

}  // namespace

void PairScores::Add(const Tally& cluster) {
  if (cluster.size == 0) return;
  ++clusters_;
  covered_ += cluster.size;
  predicted_ += PairsAmong(cluster.size);
  hits_ += cluster.hits;
  if (cluster.hits > 0) {
    pure_nodes_ += (1 + std::sqrt(8.0 * cluster.hits + 1)) / 2;
  }
}

double PairScores::Coverage() const { return Ratio(covered_, nodes_); }

double PairScores::PointPrecision() const {
  return Ratio(pure_nodes_, covered_);
}

double PairScores::EdgePrecision() const { return Ratio(hits_, predicted_); }

double PairScores::EdgeRecall() const { return Ratio(hits_, must_links_); }

double PairScores::PairF1() const {
  return Ratio(2.0 * hits_, predicted_ + must_links_);
}

double PairScores::ExpectedHits() const {
  return predicted_ * Ratio(must_links_, PairsAmong(nodes_));
}

double PairScores::Ari() const {
  // Also where the formula is 0 / 0: all nodes together, or all apart.
  if (hits_ == predicted_ && hits_ == must_links_) return 1;
  return Ratio(hits_ - ExpectedHits(),
               (predicted_ + must_links_) / 2.0 - ExpectedHits());
}

double PairScores::EdgeAri() const {
  return Ratio(hits_ - ExpectedHits(),
               std::min(predicted_, must_links_) - ExpectedHits());
}

MustLinks::MustLinks(Partition classes)
    : nodes_(classes.size()), classes_(std::move(classes)) {
  for (const uint32_t size : GroupSizes(classes_)) count_ += PairsAmong(size);
}

MustLinks::MustLinks(uint32_t nodes, std::vector<NodePair> pairs)
    : nodes_(nodes), pairs_(std::move(pairs)) {
  std::erase_if(pairs_,
                [](NodePair pair) { return pair.first == pair.second; });
  for (auto& [a, b] : pairs_) {
    if (a > b) std::swap(a, b);
  }
  std::sort(pairs_.begin(), pairs_.end());
  pairs_.erase(std::unique(pairs_.begin(), pairs_.end()), pairs_.end());
  count_ = pairs_.size();
}

std::vector<Tally> MustLinks::Tallies(
    std::span<const uint32_t> clusters) const {
  std::vector<Tally> tallies;
  for (const uint32_t size : GroupSizes(clusters)) tallies.push_back({size});
  for (const auto& [a, b] : pairs_) {
    if (clusters[a] != kNone && clusters[a] == clusters[b]) {
      ++tallies[clusters[a]].hits;
    }
  }
  ForEachCell(classes_, clusters,
              [&](uint32_t label, uint32_t cluster, uint32_t count) {
                Tally& tally = tallies[cluster];
                tally.hits += PairsAmong(count);
                if (count > tally.top_count) {
                  tally.top_class = label;
                  tally.top_count = count;
                }
              });
  return tallies;
}

PairScores MustLinks::Score(std::span<const uint32_t> clusters) const {
  PairScores scores(nodes_, count_);
  for (const Tally& tally : Tallies(clusters)) scores.Add(tally);
  return scores;
}

std::vector<PairScores> CoverageCurve(const MustLinks& links,
                                      std::span<const Tally> tallies,
                                      std::span<const uint32_t> order,
                                      int points) {
  uint64_t total = 0;
  for (const uint32_t cluster : order) total += tallies[cluster].size;
  std::vector<PairScores> curve;
  PairScores scores(links.nodes(), links.count());
  uint64_t covered = 0;
  for (const uint32_t cluster : order) {
    if (tallies[cluster].size == 0) continue;
    const uint64_t step = covered * points / total;
    scores.Add(tallies[cluster]);
    covered += tallies[cluster].size;
    if (covered * points / total > step) curve.push_back(scores);
  }
  return curve;
}

InformationScores CompareInformation(Partition first, Partition second) {
  Renumber(first);
  Renumber(second);
  if (first == second) return {};
  const double nodes = first.size();
  std::vector<uint32_t> cells;
  ForEachCell(first, second, [&](uint32_t, uint32_t, uint32_t count) {
    cells.push_back(count);
  });
  const double apart =
      Entropy(GroupSizes(first), nodes) + Entropy(GroupSizes(second), nodes);
  const double mutual = std::max(0.0, apart - Entropy(cells, nodes));
  return {.nmi = 2 * mutual / apart, .variation = apart - 2 * mutual};
}

}  // namespace himag
