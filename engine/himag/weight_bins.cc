#include "engine/himag/weight_bins.h"

#include "engine/context.h"

namespace himag {
namespace {

// Few enough that sorting into bins finds the end of each in the cache.
constexpr size_t kMostBins = 4096;
constexpr size_t kLeastEdgesPerBin = 8;
constexpr size_t kLeastEdgesPerThread = 1 << 15;
constexpr size_t kSamples = 1024;

}  // namespace

WeightBins::WeightBins(std::span<const Edge> edges, int threads)
    : edges_(edges),
      bins_(std::clamp<size_t>(edges.size() / kLeastEdgesPerBin, 1, kMostBins)),
      parts_(
          std::clamp<size_t>(edges.size() / kLeastEdgesPerThread, 1, threads),
          bins_) {
  // A sample gives the range. What lies outside goes to the first or last bin.
  double bottom = 1;
  top_ = 0;
  for (size_t i = 0; i < edges.size(); i += edges.size() / kSamples + 1) {
    bottom = std::min(bottom, edges[i].weight);
    top_ = std::max(top_, edges[i].weight);
  }
  last_index_ = static_cast<double>(bins_.size() - 1);
  scale_ = last_index_ / std::max(top_ - bottom, 1e-300);

  ParallelFor(threads, parts_.size(), [&](size_t part, int /*worker*/) {
    Bin* const bins = parts_[part].data();
    for (const Edge& edge : Part(part)) {
      Bin& bin = bins[IndexOf(edge.weight)];
      ++bin.size;
      bin.lowest = std::min(bin.lowest, edge.weight);
      bin.highest = std::max(bin.highest, edge.weight);
    }
  });

  size_t begin = 0;
  for (size_t index = 0; index < bins_.size(); ++index) {
    Bin& bin = bins_[index];
    bin.begin = begin;
    for (std::vector<Bin>& part : parts_) {
      part[index].begin = begin;
      begin += part[index].size;
      bin.lowest = std::min(bin.lowest, part[index].lowest);
      bin.highest = std::max(bin.highest, part[index].highest);
    }
    bin.size = begin - bin.begin;
  }
}

std::span<const Edge> WeightBins::Part(size_t part) const {
  const size_t begin = edges_.size() * part / parts_.size();
  const size_t end = edges_.size() * (part + 1) / parts_.size();
  return edges_.subspan(begin, end - begin);
}

std::vector<WeightBins::Bin> WeightBins::Pieces() const {
  constexpr size_t kPieceSize = 4096;
  std::vector<Bin> pieces;
  for (Bin rest : bins_) {
    while (rest.size > 0) {
      Bin& piece = pieces.emplace_back(rest);
      if (!rest.mixed()) piece.size = std::min(rest.size, kPieceSize);
      rest.begin += piece.size;
      rest.size -= piece.size;
    }
  }
  return pieces;
}

EdgeList WeightBins::SortIntoBins() const {
  EdgeList binned(edges_.size());
  const int threads = static_cast<int>(parts_.size());
  ParallelFor(threads, parts_.size(), [&](size_t part, int /*worker*/) {
    std::vector<Edge*> ends;
    ends.reserve(bins_.size());
    for (const Bin& bin : parts_[part])
      ends.push_back(binned.data() + bin.begin);
    for (const Edge& edge : Part(part)) *ends[IndexOf(edge.weight)]++ = edge;
  });
  return binned;
}

}  // namespace himag
