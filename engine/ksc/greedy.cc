#include "engine/ksc/greedy.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <queue>
#include <utility>

#include "util/status.h"

namespace himag::ksc {
namespace {

constexpr std::string_view kStage = "levels";
// Products are taken in tiles that fit the cache. Their shapes affect rounding,
// so they do not depend on the number of threads.
constexpr uint32_t kTile = 256;
constexpr uint32_t kTilesInBatch = 16;

size_t Tiles(size_t rows) { return (rows + kTile - 1) / kTile; }

// The least dot product within a distance. A threshold can be the very distance
// of the last two clusters, so it is inclusive, with room for rounding.
float LeastProduct(double threshold) {
  return static_cast<float>(1 - threshold - 1e-5);
}

// Calls `visit(i, first, products)` with the products of row i of `a` and the
// rows of `b` from `first` on, until it has seen all. Calls for one i come in
// order, from one thread.
template <typename Visit>
absl::Status ForAllProducts(const Vectors& a, const Vectors& b,
                            const Context& context, Visit visit) {
  return ParallelFor(
      context, kStage, Tiles(a.size()), [&](size_t tile, int /*worker*/) {
        for (uint32_t first = 0; first < b.size(); first += kTile) {
          const Vectors products =
              DotProducts({a, tile * kTile, kTile}, {b, first, kTile});
          for (uint32_t i = 0; i < products.size(); ++i) {
            visit(static_cast<uint32_t>(tile * kTile + i), first, products[i]);
          }
        }
        return absl::OkStatus();
      });
}

struct Match {
  uint32_t target = kNone;
  float product = -std::numeric_limits<float>::infinity();
};

// No vector is its own match, if `vectors` and `targets` are one object.
absl::StatusOr<std::vector<Match>> Nearest(const Vectors& vectors,
                                           const Vectors& targets,
                                           const Context& context) {
  std::vector<Match> matches(vectors.size());
  RETURN_IF_ERROR(ForAllProducts(
      vectors, targets, context,
      [&](uint32_t i, uint32_t first, std::span<const float> products) {
        const uint32_t self = &vectors == &targets ? i : kNone;
        for (uint32_t j = 0; j < products.size(); ++j) {
          if (products[j] > matches[i].product && first + j != self) {
            matches[i] = {first + j, products[j]};
          }
        }
      }));
  return matches;
}

// Gives each of the `waiting` rows the first of `leaders` that is near enough,
// counting them from `base`. Those that find none stay in `waiting`.
void Follow(const Vectors& vectors, const Vectors& leaders, uint32_t base,
            float least, std::vector<uint32_t>& waiting, Partition& labels) {
  const Vectors products = DotProducts({vectors.Gather(waiting), 0, kTile},
                                       {leaders, 0, leaders.size()});
  for (size_t i = 0; i < waiting.size(); ++i) {
    const std::span<const float> row = products[i];
    const auto near =
        std::ranges::find_if(row, [&](float dot) { return dot >= least; });
    if (near != row.end()) labels[waiting[i]] = base + (near - row.begin());
  }
  std::erase_if(waiting, [&](uint32_t row) { return labels[row] != kNone; });
}

// The first row of each cluster so far, in tiles.
class Leaders {
 public:
  Leaders(const Vectors& vectors, float least)
      : vectors_(vectors), least_(least) {}

  uint32_t size() const { return static_cast<uint32_t>(rows_.size()); }

  // Places `waiting`, a tile of rows, with the leaders from `first` on.
  void Gather(uint32_t first, std::vector<uint32_t>& waiting,
              Partition& labels) const {
    for (; first < size() && !waiting.empty(); first += kTile) {
      const auto tile =
          std::span(rows_).subspan(first, std::min(kTile, size() - first));
      Follow(vectors_, vectors_.Gather(tile), first, least_, waiting, labels);
    }
  }

  // Places `waiting`, which no leader takes, with new leaders from among them.
  void Elect(std::span<const uint32_t> waiting, Partition& labels) {
    const Vectors tile = vectors_.Gather(waiting);
    const Vectors products = DotProducts({tile, 0, kTile}, {tile, 0, kTile});
    for (size_t i = 0; i < waiting.size(); ++i) {
      if (labels[waiting[i]] != kNone) continue;
      labels[waiting[i]] = size();
      for (size_t j = i + 1; j < waiting.size(); ++j) {
        uint32_t& label = labels[waiting[j]];
        if (label == kNone && products[i][j] >= least_) label = size();
      }
      rows_.push_back(waiting[i]);
    }
  }

 private:
  const Vectors& vectors_;
  const float least_;
  std::vector<uint32_t> rows_;
};

}  // namespace

// Each vector goes to the first leader near it, or becomes one. A batch meets
// the leaders of earlier batches in parallel, and its own in order.
absl::StatusOr<Partition> GreedyFirstOrder(const Vectors& vectors,
                                           double threshold,
                                           const Context& context) {
  const uint32_t size = vectors.size();
  Partition labels(size, kNone);
  Leaders leaders(vectors, LeastProduct(threshold));
  for (uint32_t row = 0; row < size;) {
    RETURN_IF_ERROR(context.Progress(kStage, static_cast<double>(row) / size));
    std::vector<std::vector<uint32_t>> tiles;
    while (row < size && tiles.size() < kTilesInBatch) {
      std::vector<uint32_t>& tile = tiles.emplace_back();
      while (row < size && tile.size() < kTile) tile.push_back(row++);
    }
    ParallelFor(context.threads, tiles.size(), [&](size_t i, int /*worker*/) {
      leaders.Gather(0, tiles[i], labels);
    });
    const uint32_t earlier = leaders.size();
    for (std::vector<uint32_t>& tile : tiles) {
      leaders.Gather(earlier, tile, labels);
      leaders.Elect(tile, labels);
    }
  }
  return labels;
}

absl::StatusOr<Partition> GreedyMaxOrder(const Vectors& vectors,
                                         double threshold,
                                         const Context& context) {
  const uint32_t size = vectors.size();
  if (size > kMostMaxOrder)
    return GreedyFirstOrder(vectors, threshold, context);
  using Bits = std::vector<uint64_t>;
  const size_t words = size / 64 + 1;
  const float least = LeastProduct(threshold);
  std::vector<Bits> near(size, Bits(words));
  RETURN_IF_ERROR(ForAllProducts(
      vectors, vectors, context,
      [&](uint32_t i, uint32_t first, std::span<const float> products) {
        for (uint32_t j = first; j < first + products.size(); ++j) {
          if (products[j - first] >= least || j == i) {
            near[i][j / 64] |= uint64_t{1} << (j % 64);
          }
        }
      }));

  // Counts only fall, so one that is still true at the top is the highest. Rows
  // are negated, for the lowest to win a tie.
  std::priority_queue<std::pair<uint32_t, int64_t>> queue;
  for (int64_t row = 0; row < size; ++row) queue.emplace(size, -row);
  Bits left(words, ~uint64_t{0});
  Partition labels(size, kNone);
  uint32_t clusters = 0;
  while (!queue.empty()) {
    const auto [bound, negated] = queue.top();
    queue.pop();
    if (labels[-negated] != kNone) continue;
    Bits& row = near[-negated];
    uint32_t count = 0;
    for (size_t w = 0; w < words; ++w) {
      row[w] &= left[w];
      if (row[w] != 0) count += std::popcount(row[w]);
    }
    if (count < bound) {
      queue.emplace(count, negated);
      continue;
    }
    for (size_t w = 0; w < words; ++w) {
      left[w] &= ~row[w];
      for (uint64_t bits = row[w]; bits != 0; bits &= bits - 1) {
        labels[64 * w + std::countr_zero(bits)] = clusters;
      }
    }
    ++clusters;
  }
  return labels;
}

absl::StatusOr<Partition> NearestWithin(const Vectors& vectors,
                                        const Vectors& targets,
                                        double threshold,
                                        const Context& context) {
  ASSIGN_OR_RETURN(const auto matches, Nearest(vectors, targets, context));
  Partition labels;
  for (const auto& [target, product] : matches) {
    labels.push_back(product >= LeastProduct(threshold) ? target : kNone);
  }
  return labels;
}

absl::StatusOr<std::vector<double>> FindThresholds(Vectors validation,
                                                   double first_threshold,
                                                   const Context& context) {
  std::vector<double> thresholds = {first_threshold};
  for (double threshold = first_threshold;;) {
    ASSIGN_OR_RETURN(const Partition labels,
                     GreedyMaxOrder(validation, threshold, context));
    validation = validation.Means(labels);
    if (validation.size() < 2) break;
    // Equation 7. The nearest pair is within the mean, so each level merges.
    ASSIGN_OR_RETURN(const auto matches,
                     Nearest(validation, validation, context));
    double sum = 0;
    for (const Match& match : matches) sum += 1.0 - match.product;
    threshold = sum / validation.size();
    if (threshold > thresholds.back()) thresholds.push_back(threshold);
  }
  return thresholds;
}

std::vector<double> FillGaps(std::span<const double> thresholds,
                             double max_step) {
  std::vector<double> filled = {thresholds.front()};
  for (const double high : thresholds.subspan(1)) {
    const double low = filled.back();
    const int steps = static_cast<int>(std::ceil((high - low) / max_step));
    for (int step = 1; step <= steps; ++step) {
      filled.push_back(std::lerp(low, high, static_cast<double>(step) / steps));
    }
  }
  return filled;
}

}  // namespace himag::ksc
